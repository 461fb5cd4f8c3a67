// For benches/, which is outside the folder in which the npm packages are installed.
export { validateStyleMin } from '@maplibre/maplibre-gl-style-spec';
export { PbfWriter } from 'pbf';
