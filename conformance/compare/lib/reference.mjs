// A style on tiles with MapLibre's or Mapbox's own package, evaluated as its renderer does.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { VectorTile } from '@mapbox/vector-tile';
import { decodeTile } from '@maplibre/mlt';
import { PbfReader } from 'pbf';
import { engineOf, isColor } from './engines.mjs';

/**
 * @typedef {{z: number, x: number, y: number}} TileId
 * @typedef {{name: string, constant?: unknown, evaluate?: (feature: any, tile: any) => unknown}} Property
 * @typedef {object} Layer
 * @property {string} id
 * @property {string} sourceLayer
 * @property {(feature: any, tile: any) => boolean} selects
 * @property {Property[]} properties
 * @property {boolean} readsGeometry
 * @typedef {(layer: Layer, index: number, id: number | undefined, values: unknown[]) => void} Visit
 */

// The package warns of each value that falls back.
console.warn = () => {};

const RENDERER_EXTENT = 8192;

/** @param {string} path */
export function readTile(path) {
  const bytes = readFileSync(path);
  return bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes) : bytes;
}

/**
 * @param {import('./engines.mjs').Engine} engine
 * @param {any} layer
 * @param {'paint' | 'layout'} group
 * @param {number} zoom
 * @param {Record<string, unknown>} state
 * @returns {Property[]}
 */
function compileProperties(engine, layer, group, zoom, state) {
  const specs = engine.latest[`${group}_${layer.type}`];
  const given = Object.entries(layer[group] ?? {}).filter(([name]) => name !== 'visibility' && name in specs);
  return given.map(([name, source]) => {
    const compiled = engine.property(source, name, specs[name], state);
    const globals = { zoom };
    if (compiled.kind === 'source' || compiled.kind === 'composite') {
      return { name, evaluate: (feature, tile) => compiled.evaluate(globals, feature, {}, tile, []) };
    }
    const constant = compiled.evaluate(globals, undefined, {}, undefined, []);
    if (constant === '' && specs[name].type === 'resolvedImage') return { name, constant: null };
    if (!specs[name].tokens || engine.isExpression(source) || typeof constant !== 'string') {
      return { name, constant };
    }
    /** @param {any} feature */
    const fill = ({ properties }) => constant.replace(/{([^{}]+)}/g, (_, key) => String(properties[key] ?? ''));
    return constant.includes('{') ? { name, evaluate: fill } : { name, constant };
  });
}

/**
 * The layers that show at `zoom`, by source layer. What no feature affects is worked out here, once.
 * @param {any} style
 * @param {number} zoom
 * @param {{readsHidden?: boolean, dialect?: string}} [options] `readsHidden` compiles the other layers too, as loading a
 * style does.
 */
export function compileStyle(style, zoom, { readsHidden = false, dialect = 'maplibre' } = {}) {
  const engine = engineOf(dialect);
  const state = Object.fromEntries(Object.entries(style.state ?? {}).map(([key, it]) => [key, it.default]));
  const whole = { zoom: Math.floor(zoom) };
  /** @type {Map<string, Layer[]>} */
  const bySourceLayer = new Map();
  for (const layer of engine.derefLayers(style.layers)) {
    const sourceLayer = layer['source-layer'];
    const isHidden = zoom < layer.minzoom || zoom >= layer.maxzoom || layer.layout?.visibility === 'none';
    const shows = sourceLayer !== undefined && !isHidden;
    if (!shows && !readsHidden) continue;
    const { filter, needGeometry } = engine.filter(layer.filter, state);
    const properties = [
      ...compileProperties(engine, layer, 'layout', whole.zoom, state),
      ...compileProperties(engine, layer, 'paint', zoom, state),
    ];
    if (!shows) continue;
    const layers = bySourceLayer.get(sourceLayer) ?? [];
    bySourceLayer.set(sourceLayer, layers);
    layers.push({
      id: layer.id,
      sourceLayer,
      selects: (feature, tile) => filter(whole, feature, tile),
      properties,
      readsGeometry: needGeometry,
    });
  }
  return bySourceLayer;
}

/** @param {import('@mapbox/vector-tile').VectorTileFeature} feature */
function withGeometry(feature) {
  const scale = RENDERER_EXTENT / feature.extent;
  const geometry = feature.loadGeometry().map((ring) => ring.map((point) => point.mult(scale).round()));
  return { type: feature.type, id: feature.id, properties: feature.properties, geometry };
}

/**
 * A feature of a MapLibre Tile in the form of one of a vector tile.
 * @param {any} feature
 * @param {number} extent
 */
function fromMlt({ id, properties, geometry }, extent) {
  for (const key in properties) if (typeof properties[key] === 'bigint') properties[key] = Number(properties[key]);
  const loadGeometry = () => geometry.coordinates;
  return { id: id === undefined || id === null ? undefined : Number(id), properties, type: 1 + (geometry.type % 3), extent, loadGeometry };
}

/**
 * The name of each layer of a tile in either encoding, with a function that gives its features.
 * @param {Uint8Array} bytes
 * @returns {[string, () => any[]][]}
 */
function layersOf(bytes) {
  if (bytes[0] !== 0x1a) return decodeTile(bytes).map((it) => [it.name, () => it.getFeatures().map((feature) => fromMlt(feature, it.extent))]);
  const layers = Object.entries(new VectorTile(new PbfReader(bytes)).layers);
  return layers.map(([name, layer]) => [name, () => Array.from({ length: layer.length }, (_, index) => layer.feature(index))]);
}

/**
 * Decodes each feature that a layer may draw once, and visits each match.
 * @param {Map<string, Layer[]>} style
 * @param {Uint8Array} bytes
 * @param {TileId} tile
 * @param {Visit} visit
 */
export function applyStyle(style, bytes, tile, visit) {
  for (const [name, decode] of layersOf(bytes)) {
    const layers = style.get(name);
    if (!layers) continue;
    const decoded = decode();
    const features = layers.some((layer) => layer.readsGeometry) ? decoded.map(withGeometry) : decoded;
    for (const layer of layers) {
      for (let index = 0; index < features.length; index++) {
        const feature = features[index];
        if (!layer.selects(feature, tile)) continue;
        const values = layer.properties.map((it) => (it.evaluate ? it.evaluate(feature, tile) : it.constant));
        visit(layer, index, feature.id, values);
      }
    }
  }
}

/**
 * One of the package's values as a row shows it.
 * @param {any} value
 * @returns {unknown}
 */
function shown(value) {
  if (value === null || typeof value !== 'object') return value ?? null;
  if (isColor(value)) return value.toString();
  if ('available' in value) return value.name;
  if ('sections' in value) {
    const sections = value.sections.map((/** @type {object} */ section) =>
      Object.fromEntries(Object.entries(section).map(([key, field]) => [key, shown(field)])),
    );
    const isPlain = Object.entries(sections[0] ?? {}).every(([key, field]) => key === 'text' || field === null);
    return sections.length === 1 && isPlain ? sections[0].text : { sections };
  }
  return Array.isArray(value) ? value.map(shown) : shown(value.values);
}

/**
 * A match as `isogloss apply` prints it.
 * @param {Parameters<Visit>} match
 */
export function toRow(...[layer, index, id, values]) {
  /** @type {Record<string, unknown>} */
  const named = {};
  layer.properties.forEach(({ name }, position) => (named[name] = shown(values[position])));
  return { layer: layer.id, source_layer: layer.sourceLayer, index, id, values: named };
}
