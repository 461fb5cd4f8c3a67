// Tests the HTML report in Chromium: node conformance/compare/report-page.mjs ISOGLOSS_BINARY
// The browser is $CHROMIUM, or /usr/bin/chromium.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

const MARKUP = '</code><img src=x onerror=alert(1)><script>alert(2)</script>&amp;';

/**
 * @param {string} id
 * @param {unknown} expression
 * @param {unknown} output
 */
const caseLine = (id, expression, output) =>
  JSON.stringify({
    id,
    expression,
    inputs: [[{}, { properties: { name: MARKUP } }]],
    expected: { compiled: { result: 'success' }, outputs: [output] },
  });

/**
 * Runs the manual's adapter on a case that it passes, one that it fails and one that it skips.
 * @param {string} binary
 * @param {string} folder
 */
function writeReport(binary, folder) {
  const [cases, report] = [join(folder, 'cases.jsonl'), join(folder, 'report.html')];
  const lines = [caseLine('sum', ['+', 1, 2], 3), caseLine(MARKUP, ['get', 'name'], 'plain'), caseLine('odd', [MARKUP], 0)];
  writeFileSync(cases, lines.join('\n'));
  const adapter = fileURLToPath(new URL('../adapters/minimal.mjs', import.meta.url));
  const engine = `<b>minimal</b>=node '${adapter}'`;
  const run = spawnSync(binary, ['conformance', 'run', cases, '--engine', engine, '--html', report], { encoding: 'utf8' });
  assert.equal(run.status, 1, run.error ?? run.stderr);
  return pathToFileURL(report).href;
}

/**
 * @param {import('playwright-core').Page} page
 * @param {string} address
 */
async function testPage(page, address) {
  /** @type {string[]} */
  const events = [];
  page.on('request', (request) => events.push(request.url()));
  page.on('console', (message) => events.push(message.text()));
  await page.goto(address);

  assert.deepEqual(await page.locator('#summary tbody > tr > *').allInnerTexts(), ['<b>minimal</b>', '1', '1', '0', '1']);
  assert.deepEqual(await page.locator('.matrix tbody th').allInnerTexts(), ['+', MARKUP, 'get']);
  const cells = page.locator('.matrix td > button');
  assert.deepEqual(await cells.allInnerTexts(), ['✓ 1/1', 'skipped', '✗ 0/1']);

  const panel = page.locator('[popover]:visible');
  assert.equal(await panel.count(), 0);
  await cells.last().click();
  assert.deepEqual(await panel.locator('dd').allInnerTexts(), [
    '["get","name"]',
    JSON.stringify([{}, { properties: { name: MARKUP } }]),
    '"plain"',
    JSON.stringify(MARKUP),
  ]);
  await panel.getByRole('button', { name: 'Close' }).click();
  assert.equal(await panel.count(), 0);

  assert.equal(await page.locator('img, script, b').count(), 0);
  assert.deepEqual(events, [address], 'the page loads nothing else and logs nothing');
}

assert.ok(process.argv[2], 'usage: node conformance/compare/report-page.mjs ISOGLOSS_BINARY');
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
const folder = mkdtempSync(join(tmpdir(), 'isogloss-page-'));
try {
  await testPage(await browser.newPage(), writeReport(process.argv[2], folder));
  console.log('the report page works in Chromium');
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
