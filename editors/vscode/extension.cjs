// Starts `isogloss lsp` for sheets, and for the JSON files that the settings call styles.
const { workspace } = require('vscode');
const { LanguageClient } = require('vscode-languageclient/node');

/** @type {LanguageClient | undefined} */
let client;

exports.activate = async () => {
  const settings = workspace.getConfiguration('isogloss');
  /** @type {string[]} */
  const styles = settings.get('styles', []);
  client = new LanguageClient(
    'isogloss',
    { command: settings.get('command', 'isogloss'), args: ['lsp'] },
    {
      documentSelector: [{ language: 'xgis' }, ...styles.map((pattern) => ({ scheme: 'file', pattern }))],
      initializationOptions: { data: settings.get('data', []) },
      synchronize: { fileEvents: workspace.createFileSystemWatcher('**/*.xgis') },
    },
  );
  await client.start();
};

exports.deactivate = () => client?.stop();
