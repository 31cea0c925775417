import type { Result } from '../protocol/files/result-folder.js';

const MAX_ROWS = 5000;

function escapeHtml(text: string | number): string {
  return String(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A page that needs no other file. */
export function renderReport({ rows, summary }: Result): string {
  const { observations, identities, handovers } = summary.counts;
  const title = escapeHtml(summary.site + (summary.simulated ? ' (simulated)' : ''));
  const lines = rows.slice(0, MAX_ROWS).map((row) => {
    const cells = [row.identity, row.camera, row.enter.toFixed(1), row.leave.toFixed(1), row.observation];
    return `<tr>${cells.map((cell) => `<td>${escapeHtml(cell)}</td>`).join('')}</tr>`;
  });
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>${title}</title>
<h1>${title}</h1>
<p>${observations} observations of ${identities} people, with ${handovers} handovers.</p>
<table>
<tr><th>Identity</th><th>Camera</th><th>Enter</th><th>Leave</th><th>Observation</th></tr>
${lines.join('\n')}
</table>
${rows.length > MAX_ROWS ? '<p>The rest is in identities.csv.</p>' : ''}
</html>
`;
}
