// The page's HTML, with its script and styles inside: report.html, the live page, and the page for drawing.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { type RowsInOrder, rowsInOrder } from '../files/rows-in-order.js';
import type { Summary } from '../files/summary.js';
import { builtFile } from '../protocol/built-file.js';
import { type FinishedRun, snapshotOfRows } from './finished-run.js';
import type { Drawing } from './view-data.js';

const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24'%3E" +
  "%3Cpath d='M5 19 19 5' stroke='%234c8dff' stroke-width='7' stroke-linecap='round'/%3E%3C/svg%3E";

/** A page that needs no other file. */
export function renderReport({ rows, observations, summary }: FinishedRun): string {
  return [...reportParts(rowsInOrder(rows, observations), summary)].join('');
}

/** The same in parts, so that a large report is never all in memory. */
export function* reportParts(rows: RowsInOrder, summary: Summary): Generator<string> {
  const { site, simulated, counts } = summary;
  const figures = `${counts.observations} observations of ${counts.identities} people, with ${counts.handovers} handovers.`;
  const { observations, ...rest } = snapshotOfRows(rows, summary);
  const page = renderPage(titleOf(site, simulated), {
    sources: '',
    withoutScript: `${figures} The rest of this report needs JavaScript, and is also in identities.csv.`,
    data: embed('snapshot', { observations: [], ...rest }),
  });
  const opening = 'id="snapshot">{"observations":[';
  const at = page.indexOf(opening) + opening.length;
  yield page.slice(0, at);
  let count = 0;
  for (const observation of observations) yield (count++ > 0 ? ',' : '') + jsonOf(observation);
  yield page.slice(at);
}

/** The same page with no data, which it then asks of the server that sent it. */
export function renderLivePage(site: string, simulated: boolean): string {
  return renderPage(titleOf(site, simulated), {
    sources: " 'self'; connect-src 'self'",
    withoutScript: 'This page needs JavaScript.',
    data: '',
  });
}

/** Its policy lets it load nothing and connect to nothing, so the still stays in it. */
export function renderDrawingPage(drawing: Drawing): string {
  return renderPage(titleOf(drawing.camera, false), {
    sources: '',
    withoutScript: 'This page needs JavaScript.',
    data: embed('drawing', drawing),
  });
}

function embed(id: string, data: unknown): string {
  return `<script type="application/json" id="${id}">${jsonOf(data)}</script>`;
}

/** With no < in it, the data cannot end its element. */
function jsonOf(data: unknown): string {
  return JSON.stringify(data).replaceAll('<', '\\u003c');
}

function titleOf(site: string, simulated: boolean): string {
  const title = site + (simulated ? ' (simulated)' : '');
  return title.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function renderPage(title: string, parts: { sources: string; withoutScript: string; data: string }): string {
  const [script, style] = ['page.js', 'page.css'].map((name) =>
    readFileSync(builtFile(`viewer/${name}`), 'utf8'),
  );
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}; img-src data:${parts.sources}`;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Baton</title>
<link rel="icon" href="${ICON}">
<style>${style}</style>
<body>
<noscript><h1>${title}</h1><p>${parts.withoutScript}</p></noscript>
<div id="app"></div>
${parts.data}
<script>${script}</script>
</body>
</html>
`;
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}
