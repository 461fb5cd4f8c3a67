// The same logic in each dialect. All run on one evaluator, so none should be much slower than MapLibre's spelling.
import { requireSameCount } from '../lib/bench.mjs';
import { ZOOM, madeUpStyle, madeUpTile } from '../lib/workloads.mjs';

const KINDS = ['town', 'city', 'village', 'hamlet'];

const filter = ['all', ['!=', ['get', 'kind'], 'hamlet'], ['<', ['get', 'rank'], 8]];
const radius = ['min', ['+', ['/', ['get', 'people'], 50], ['*', ['get', 'rank'], 2]], 24];
const opacity = ['match', ['get', 'kind'], 'city', 1, 'town', 0.8, 0.5];
const style = madeUpStyle([{ filter, paint: { 'circle-radius': radius, 'circle-opacity': opacity } }]);

/** The key `fog` makes a style Mapbox's. */
const DOCUMENTS = {
  maplibre: style,
  mapbox: JSON.stringify({ ...JSON.parse(style), fog: {} }),
  harp: JSON.stringify({
    styles: { tiles: [{ layer: 'things', when: filter, technique: 'circles', size: radius, opacity }] },
  }),
  curve: madeUpStyle([
    {
      filter: {
        expression: ['&&', ['!=', ['string', ['get', 'kind']], 'hamlet'], ['<', ['number', ['get', 'rank']], 8]],
      },
      paint: { 'circle-radius': { expression: radius }, 'circle-opacity': { expression: opacity } },
    },
  ]),
  utility: `layer things {
    sourceLayer: "things"
    filter: .kind != "hamlet" && .rank < 8
    | size-[min(.people / 50 + .rank * 2, 24)] opacity-[match(.kind) { "city" -> 1, "town" -> 0.8, _ -> 0.5 }]
  }`,
};

/** @type {(bench: import('../lib/bench.mjs').Bench) => Promise<import('../lib/bench.mjs').Table[]>} */
export async function measure(bench) {
  const places = madeUpTile(20_000, (index) => ({ kind: KINDS[index % 4], rank: index % 11, people: index }));
  const tile = bench.file('places.mvt', places);
  const jobs = Object.entries(DOCUMENTS).map(([work, text]) => {
    const result = bench.native('single', bench.file(work, text), ZOOM, [tile]);
    if (result.dialect !== work) throw new Error(`the document in ${work} is read as ${result.dialect}`);
    return { work, ...result };
  });
  jobs.forEach(({ work, count }) => requireSameCount(work, count, jobs[0].count));
  const [theirs, ...times] = await bench.race(...jobs.map((job) => job.timer));
  const figures = times.map((ours, index) => ({ work: jobs[index + 1].work, ours, theirs, atLeast: 0.67 }));
  return [{ heads: ['Dialect', 'Its spelling, ms', "MapLibre's, ms"], figures }];
}
