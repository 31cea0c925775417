// An experiment's HTML page.
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import type { Figure, Report, Table } from './experiment.js';
import { isWords, tableNote } from './text.js';

const HALF_WIDTH_PX = 540;

const SIMULATED_NOTICE = `These results are simulated. The paper is <cite>Distributed Data Association in Smart Camera Networks
via Dual Decomposition</cite>, by Wan, Nie and Liu. Its footage and camera layouts are not available, so the campus and
the office have its stated dimensions and nothing else of it.`;
const REAL_NOTICE = `These results are of real recordings: NLPR_MCT (Chen, Cao, Chen and Huang), PETS 2009 (Ferryman and
Shahrokni, with boxes by Milan), EPFL's terrace and laboratory (Fleuret, Berclaz, Lengagne and Fua) and WILDTRACK
(Chavdarova et al.). Street is one view of PETS cut into three, two of them with a colour cast.`;

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1e23; background: #fff; max-width: 1120px; margin: 2rem auto; padding: 0 1rem; }
h1 { margin-bottom: 0; }
h2 { margin-top: 3rem; padding-top: 1rem; border-top: 1px solid #ddd; }
h3 { font-size: 1rem; margin: 0; }
nav a { margin-right: 1rem; }
.notice { background: #fff6dd; padding: 0.6rem 1rem; border-radius: 4px; }
.table { overflow-x: auto; }
table { border-collapse: collapse; font-size: 12.5px; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 7px; text-align: right; border-bottom: 1px solid #eee; }
td { white-space: nowrap; }
thead th { vertical-align: bottom; border-bottom: 1px solid #999; }
tr > :first-child { padding-left: 0; }
.words { text-align: left; }
.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 440px), 1fr)); gap: 2rem 40px; margin-top: 2rem; }
.wide { grid-column: 1 / -1; }
figure { margin: 0; min-width: 0; }
figcaption, .note { color: #555; font-size: 13px; }
`;

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function tagged(tag: string, texts: readonly string[]): string {
  return texts.map((text) => `<${tag}>${escaped(text)}</${tag}>`).join('');
}

function tableHtml(table: Table): string {
  const classes = table.header.map((_, column) => (isWords(table, column) ? ' class="words"' : ''));
  const rowHtml = (tag: string, row: string[]): string =>
    `<tr>${row.map((text, column) => `<${tag}${classes[column]}>${escaped(text)}</${tag}>`).join('')}</tr>`;
  const body = table.cells.map((row) => rowHtml('td', row)).join('\n');
  return `<div class="table" tabindex="0"><table><thead>${rowHtml('th', table.header)}</thead>\n<tbody>${body}</tbody></table></div>`;
}

function figureHtml({ title, caption, plot }: Figure): string {
  const { document } = parseHTML('<html></html>');
  const size = { width: HALF_WIDTH_PX, height: 340, marginTop: 30, marginBottom: 40 };
  const drawn = Plot.plot({ ...size, style: { fontSize: '12px' }, ariaLabel: title, ...plot, document });
  const wide = plot.width === undefined ? '' : ' class="wide"';
  return `<figure${wide}>${tagged('h3', [title])}${drawn.outerHTML}${tagged('figcaption', [caption])}</figure>`;
}

function sectionHtml(name: string, report: Report): string {
  const { title, setting, findings, table, figures } = report;
  return `<section id="${name}">
${tagged('h2', [title])}
${tagged('p', [setting])}
<ul>${tagged('li', findings)}</ul>
${tableHtml(table)}
<p class="note">${tableNote(report)}</p>
<div class="figures">${figures.map(figureHtml).join('\n')}</div>
</section>`;
}

/** One page with its plots drawn in, so it needs no script and no other file. */
export function renderPage(reports: ReadonlyMap<string, Report>): string {
  const names = [...reports.keys()];
  const isReal = [...reports.values()].some((report) => report.isReal);
  const links = names.map((name) => `<a href="#${name}">${name}</a>`).join(' ');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Baton: ${names.join(', ')}${isReal ? '' : ' (simulated)'}</title>
<style>${STYLE}</style>
<h1>Baton's experiments</h1>
<p class="notice">${isReal ? REAL_NOTICE : SIMULATED_NOTICE}</p>
${names.length > 1 ? `<nav>${links}</nav>` : ''}
${[...reports].map(([name, report]) => sectionHtml(name, report)).join('\n')}
</html>
`;
}
