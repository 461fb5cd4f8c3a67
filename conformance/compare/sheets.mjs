// Converts each sample sheet to a MapLibre style, and holds the result to MapLibre's package.
//
//   node conformance/compare/sheets.mjs BINARY
//
// The style must pass the validator, and `--verify` must find no difference that the notes did not announce. Where
// nothing is lost, MapLibre's own filters must select just the features that `isogloss apply` selects with the sheet.
// The sheets that X-GIS's converter wrote must come back with the fonts and icons of the styles that it was given.
import { spawnSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { featureFilter, validateStyleMin } from '@maplibre/maplibre-gl-style-spec';
import { sample, tilesOf } from './lib/samples.mjs';

const ZOOM = 14;
/** The kinds of geometry that each type of layer draws. */
const DRAWS = { fill: ['Polygon'], 'fill-extrusion': ['Polygon'], line: ['LineString', 'Polygon'], circle: ['Point'] };
/** How many of the sheets have to convert without `--lossy`. */
const LEAST_FAITHFUL = 0.5;

if (process.argv.length !== 3) {
  console.error('usage: node conformance/compare/sheets.mjs BINARY');
  process.exit(2);
}

/** @param {string[]} flags */
function isogloss(...flags) {
  const { status, stdout, stderr } = spawnSync(process.argv[2], flags, { encoding: 'utf8', maxBuffer: 1 << 30 });
  if (status !== 0) throw new Error(`isogloss ${flags.join(' ')} failed: ${stderr}${stdout.slice(0, 500)}`);
  return stdout;
}

const inputs = readdirSync(sample('geojson')).map((file) => sample('geojson', file));
const tiles = [...tilesOf('protomaps-v4', 'perth-14-'), ...tilesOf('openmaptiles', 'ruhr-13-')];
const features = inputs.flatMap((input) =>
  /** @type {any[]} */ (JSON.parse(readFileSync(input, 'utf8')).features).map(({ id, properties, geometry }, index) => ({
    key: `${input} ${index}`,
    feature: { id, properties, type: geometry.type.replace('Multi', '') },
  })),
);

/**
 * Gives the number of matches, and the rules whose layers select other features than they do.
 * @param {string} sheet
 * @param {any[]} layers The style's.
 * @param {{layer: string, became: string[]}[]} rules
 */
function compareFeatures(sheet, layers, rules) {
  const lines = isogloss('apply', sheet, ...inputs, '--zoom', String(ZOOM)).split('\n').slice(0, -1);
  const rows = new Set(lines.map((line) => JSON.parse(line)).map((row) => `${row.layer} ${row.input} ${row.index}`));
  let matches = 0;
  const problems = rules.flatMap((rule) =>
    layers
      .filter((layer) => rule.became.includes(layer.id) && !layer['source-layer'])
      .filter((layer) => !['background', 'raster'].includes(layer.type))
      .flatMap((layer) => {
        const { filter } = featureFilter(layer.filter, 'filter');
        const shows = ZOOM >= (layer.minzoom ?? 0) && ZOOM < (layer.maxzoom ?? 99) && layer.layout?.visibility !== 'none';
        const kinds = DRAWS[/** @type {keyof DRAWS} */ (layer.type)];
        const wrong = features.find(({ key, feature }) => {
          if (kinds && !kinds.includes(feature.type)) return false;
          const isDrawn = shows && filter({ zoom: ZOOM }, feature);
          matches += Number(isDrawn);
          return isDrawn !== rows.has(`${rule.layer} ${key}`);
        });
        return wrong ? [`layer ${layer.id} differs on ${wrong.key}`] : [];
      }),
  );
  return { matches, problems };
}

const sheets = readdirSync(sample('sheets')).sort();
let [faithful, matches] = [0, 0];
for (const file of sheets) {
  const sheet = sample('sheets', file);
  const data = readFileSync(sheet, 'utf8').includes('sourceLayer') ? tiles : inputs;
  const flags = ['--to', 'maplibre', '--lossy', '--format', 'json', '--zoom', `${ZOOM},4.5`, '--verify', ...data];
  const { output, fidelity, verify } = JSON.parse(isogloss('convert', sheet, ...flags));
  const problems = validateStyleMin(output).map((error) => error.message);
  if (verify.unannounced > 0) problems.push(`${verify.unannounced} differences are not announced`);
  if (['exact', 'conditional'].includes(fidelity)) {
    const result = compareFeatures(sheet, output.layers, verify.layers);
    problems.push(...result.problems);
    matches += result.matches;
    faithful++;
  }
  problems.forEach((problem) => console.log(`${file}: ${problem}`));
  if (problems.length > 0) process.exitCode = 1;
}
console.log(`${sheets.length} sheets, ${faithful} of them without --lossy; ${matches} matches held to MapLibre's filters`);
if (matches === 0 || faithful < LEAST_FAITHFUL * sheets.length) process.exitCode = 1;

for (const file of readdirSync(sample('sheets-converted'))) {
  const sheet = sample('sheets-converted', file);
  const { output, notes } = JSON.parse(isogloss('convert', sheet, '--to', 'maplibre', '--lossy', '--format', 'json'));
  const said = [...notes, ...JSON.parse(isogloss('check', sheet, '--format', 'json')).diagnostics].map((it) => it.message);
  const problems = [...validateStyleMin(output).map((it) => it.message), ...said.filter((it) => /unknown|counterpart/.test(it))];
  const layouts = new Map(output.layers.map((/** @type {any} */ layer) => [layer.id, layer.layout ?? {}]));
  let compared = 0;
  for (const { id, layout = {} } of JSON.parse(readFileSync(sample('styles', file.replace('.xgis', '.json')), 'utf8')).layers) {
    for (const key of ['text-font', 'icon-image', 'icon-size', 'icon-rotate', 'text-radial-offset']) {
      // The converter loses these where they are expressions, and leaves out their defaults.
      const [was, now] = [layout[key], layouts.get(id.replace(/\W/g, '_'))];
      const isConstant = key === 'text-font' ? /^[A-Z]/.test(was?.[0] ?? '') : was && !Array.isArray(was) && was !== 1;
      if (!isConstant || !now) continue;
      compared++;
      if (String(now[key]) !== String(was)) problems.push(`the ${key} of ${id} is ${now[key]}, not ${was}`);
    }
  }
  problems.forEach((problem) => console.log(`${file}: ${problem}`));
  console.log(`${file}: ${compared} fonts and settings of icons held to the style that it came from`);
  if (problems.length > 0 || compared === 0) process.exitCode = 1;
}
