// Figures as Markdown tables and as a chart.

/** @typedef {import('./bench.mjs').Figure} Figure */

/** @param {number} number */
const rounded = (number) => Number(number.toPrecision(3)).toLocaleString('en-US', { maximumFractionDigits: 6 });

/** @param {Figure} figure */
const ratio = ({ ours, theirs }) => theirs / ours;

/** @param {Figure} figure */
export const isMissed = (figure) => !(ratio(figure) >= (figure.atLeast ?? 0));

/** @param {import('./bench.mjs').Table} table */
export function markdown({ heads, figures }) {
  /** @param {Figure} figure */
  const target = (figure) => (figure.atLeast ? `${figure.atLeast}×${isMissed(figure) ? ' (missed)' : ''}` : '');
  /** @type {[string, (figure: Figure) => string][]} */
  const columns = [
    [heads[0], (it) => it.work],
    [heads[1], (it) => rounded(it.ours)],
    [heads[2], (it) => rounded(it.theirs)],
    ['Ratio', (it) => `${rounded(ratio(it))}×`],
  ];
  if (figures.some((it) => it.atLeast)) columns.push(['Target', target]);
  if (figures.some((it) => it.floor)) {
    columns.push(['Times the floor', (it) => (it.floor ? `${rounded(it.ours / it.floor)}×` : '')]);
  }
  const rows = [
    columns.map(([head]) => head),
    columns.map((_, index) => (index === 0 ? '---' : '--:')),
    ...figures.map((figure) => columns.map(([, cell]) => cell(figure))),
  ];
  return rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/**
 * A bar for each figure's ratio, with a mark at its target.
 * @param {Figure[]} figures
 */
export function chart(figures) {
  const [labels, bars, row, top] = [370, 330, 24, 44];
  const [width, height] = [labels + bars + 60, top + figures.length * row + 12];
  const scale = bars / Math.max(...figures.flatMap((figure) => [ratio(figure), figure.atLeast ?? 0]));
  const lines = figures.flatMap((figure, index) => {
    const [y, length, target] = [top + index * row, ratio(figure) * scale, (figure.atLeast ?? 0) * scale];
    const label = String(figure.chart).replaceAll('&', '&amp;').replaceAll('<', '&lt;');
    const end = Math.round(labels + Math.max(length, target) + 6);
    return [
      `<text x="${labels - 8}" y="${y + 13}" text-anchor="end">${label}</text>`,
      `<rect x="${labels}" y="${y}" width="${length.toFixed(1)}" height="17" fill="#6aa7e0"/>`,
      ...(target ? [`<path d="M${(labels + target).toFixed(1)} ${y - 1}v19" stroke="#1f2328" stroke-width="2"/>`] : []),
      `<text x="${end}" y="${y + 13}">${rounded(ratio(figure))}×</text>`,
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" font-family="sans-serif" font-size="13" fill="#1f2328">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    '<text x="12" y="24" font-weight="bold">How many times faster than the peer (the mark is the target)</text>',
    ...lines,
    '</svg>\n',
  ].join('\n');
}
