// MapLibre GL JS in Chromium, with a server on the loopback interface. The browser is $CHROMIUM, or /usr/bin/chromium.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';

/**
 * @typedef {object} Drawing
 * @property {string} url The picture, as a data URL.
 * @property {Record<string, number>} colors The share of the pixels that has each colour.
 * @property {string[]} probed The colour at each of the places that were asked for.
 * @property {string[]} errors What the renderer has complained of.
 */

/**
 * Runs in the page. Only pixels tell what is drawn: `queryRenderedFeatures` evaluates the style again, in its own way.
 * @param {{module: string, settings: string, places: number[][], countsColors: boolean, patience: number}} job
 * @returns {Promise<Drawing>}
 */
async function draw({ module, settings, places, countsColors, patience }) {
  const map = new (await import(module)).Map(JSON.parse(settings));
  /** @type {string[]} */
  const errors = [];
  await new Promise((resolve) => {
    map.once('idle', resolve);
    // A style that is refused may never become idle, and some refusals are thrown rather than announced.
    const fail = (/** @type {any} */ event) => errors.push(String(event.error ?? event.reason)) && setTimeout(resolve, 500);
    map.on('error', fail);
    for (const name of ['error', 'unhandledrejection']) map.getCanvas().ownerDocument.defaultView.addEventListener(name, fail);
    setTimeout(() => fail({ error: 'the map has not become idle' }), patience);
  });
  const canvas = map.getCanvas();
  const copy = Object.assign(canvas.ownerDocument.createElement('canvas'), { width: canvas.width, height: canvas.height });
  copy.getContext('2d').drawImage(canvas, 0, 0);
  const { data } = copy.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
  /** @param {number} at */
  const colorAt = (at) => `#${((data[at] << 16) | (data[at + 1] << 8) | data[at + 2]).toString(16).padStart(6, '0')}`;
  /** @type {Record<string, number>} */
  const colors = {};
  for (let at = 0; countsColors && at < data.length; at += 4) {
    const color = colorAt(at);
    colors[color] = (colors[color] ?? 0) + 4 / data.length;
  }
  const probed = places.map((place) => map.project(place)).map(({ x, y }) => colorAt(4 * (Math.floor(y) * canvas.width + Math.floor(x))));
  return { url: countsColors ? copy.toDataURL() : '', colors, probed, errors };
}

/**
 * @param {(path: string) => Uint8Array | undefined} file The bytes that a path of the server gives.
 * @param {number} patience How many milliseconds a map may take to draw.
 */
export async function openBrowser(file, patience) {
  const renderer = dirname(fileURLToPath(import.meta.resolve('maplibre-gl')));
  const server = createServer((request, response) => {
    const [path] = String(request.url).split('?');
    const bytes = file(path);
    if (bytes) response.end(bytes);
    else if (path === '/') response.end('<!doctype html><body style="margin:0"><div id="map" style="height:100vh">');
    else if (!path.endsWith('.mjs')) response.writeHead(204).end();
    else response.setHeader('content-type', 'text/javascript').end(readFileSync(join(renderer, basename(path))));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}`;
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
    args: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader'],
  });
  return {
    origin,
    /**
     * @param {object} map The options of the map.
     * @param {{width: number, height: number}} viewport
     * @param {number[][]} [places] Longitudes and latitudes whose colours are wanted, instead of the whole picture.
     */
    async render(map, viewport, places) {
      const page = await browser.newPage({ viewport });
      /** @type {string[]} */
      const outside = [];
      await page.route(
        (url) => url.origin !== origin,
        (route) => (outside.push(route.request().url()), route.abort()),
      );
      await page.goto(origin);
      const still = { fadeDuration: 0, canvasContextAttributes: { preserveDrawingBuffer: true } };
      const settings = JSON.stringify({ container: 'map', ...map, ...still });
      const job = { module: `${origin}/maplibre-gl.mjs`, settings, places: places ?? [], countsColors: !places, patience };
      const drawing = await page.evaluate(draw, job);
      await page.close();
      assert.deepEqual(outside, [], 'the map asks for something from outside');
      return drawing;
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}
