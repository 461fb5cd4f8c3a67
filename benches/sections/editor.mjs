// The language server answering an edit to the Liberty sheet, beside MapLibre's package validating ten such styles.
import { execFileSync, spawn } from 'node:child_process';
import { sample } from '../../conformance/compare/lib/samples.mjs';
import { bestOf } from '../lib/timing.mjs';

const EDITS = 20;

/** @type {(bench: import('../lib/bench.mjs').Bench) => Promise<import('../lib/bench.mjs').Table[]>} */
export async function measure(bench) {
  const path = sample('styles', 'openfreemap-liberty.json');
  const sheet = execFileSync(bench.binary, ['convert', path, '--to', 'utility'], { encoding: 'utf8', stdio: 'pipe' });
  const textDocument = { uri: `file://${bench.file('liberty.xgis', sheet)}`, text: sheet };
  const server = spawn(bench.binary, ['lsp'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const output = server.stdout.setEncoding('utf8')[Symbol.asyncIterator]();
  /** @param {object} message */
  const send = (message) => {
    const body = JSON.stringify({ jsonrpc: '2.0', ...message });
    server.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  };
  const problems = async () => {
    for (let said = ''; !/publishDiagnostics.*\}$/s.test(said); ) {
      const { value, done } = await output.next();
      if (done) throw new Error('the language server has ended');
      said += value;
    }
  };
  send({ id: 1, method: 'initialize', params: { capabilities: {} } });
  send({ method: 'initialized', params: {} });
  send({ method: 'textDocument/didOpen', params: { textDocument } });
  await problems();
  const edits = async () => {
    const start = performance.now();
    for (let edit = 0; edit < EDITS; edit++) {
      const contentChanges = [{ text: sheet.replace('minzoom: 13', `minzoom: ${edit / 2}`) }];
      send({ method: 'textDocument/didChange', params: { textDocument: { uri: textDocument.uri }, contentChanges } });
      await problems();
    }
    return (performance.now() - start) / EDITS;
  };
  const [ours, once] = await bench.race(bestOf(edits), (await bench.peer('validate', path)).timer);
  server.kill();
  const figures = [{ work: 'openfreemap-liberty', ours, theirs: 10 * once, atLeast: 1 }];
  return [{ heads: ['An edit to a sheet', 'isogloss answers, ms', 'MapLibre validates ten, ms'], figures }];
}
