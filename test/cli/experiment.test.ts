import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { baton, scratchFolder } from '../support/baton.js';
import { needProgram } from '../support/needs.js';

const PAPER_ROWS = ['C-inf', 'D-inf', 'MHT', 'MCF', 'D-opt', 'L-DD', 'LR-MCF', 'Q-DD'];

test("the paper's comparison comes as CSV, JSON and a page that needs no other file", async (context) => {
  const executablePath = needProgram(context, 'chromium', 'chromium');
  const out = scratchFolder();
  const { status, stdout, stderr } = await baton([
    'experiment',
    'office',
    '--seeds',
    '1',
    '--out',
    out,
    '--json',
  ]);
  expect(status, stderr).toBe(0);
  expect(readdirSync(out).sort()).toEqual(
    ['-rounds.csv', '-runs.csv', '.csv', '.html', '.json'].map((ending) => `office${ending}`),
  );
  const { simulated, experiments } = JSON.parse(stdout);
  const rows = Object.fromEntries(
    experiments.office.summary.map((row: { method: string }) => [row.method, row]),
  );
  expect(simulated).toBe(true);
  expect(Object.keys(rows).slice(0, 8)).toEqual(PAPER_ROWS);
  expect(rows['Q-DD']).toMatchObject({ paperF: 0.9845, forks: 0 });
  expect(rows['L-DD'].energy / rows.MCF.energy).toBeCloseTo(1, 5);
  expect(rows['Baton, offline'].F).toBeGreaterThanOrEqual(0.95);
  expect(rows['Baton, online'].F).toBeGreaterThanOrEqual(0.95);
  expect(readFileSync(join(out, 'office.csv'), 'utf8')).toContain(`,${rows.MHT.F},`);

  const browser = await chromium.launch({ executablePath });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 400, height: 800 } });
  const requests: string[] = [];
  page.on('request', (request) => requests.push(request.url()));
  const url = pathToFileURL(join(out, 'office.html')).href;
  await page.goto(url);
  expect(requests).toEqual([url]);
  expect(await page.locator('.notice').innerText()).toContain('simulated');
  expect(await page.locator('tbody tr').count()).toBe(Object.keys(rows).length);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(400);
  const dots = page.locator('svg[aria-label="Recovered identities"] circle');
  expect(await dots.count()).toBe(4 * rows.MCF.observations);
  const curves = page.locator('svg[aria-label^="Quadratic energy"] g[aria-label="line"] path');
  const boxes = await Promise.all((await curves.all()).map((curve) => curve.boundingBox()));
  expect(boxes.filter((box) => box!.width > 1 && box!.height > 1).length).toBe(2 * 3 * 2);
});

test('an unknown experiment is refused with the choices', async () => {
  const { status, stderr } = await baton(['experiment', 'garden', '--out', scratchFolder()]);
  expect(status).toBe(2);
  expect(stderr).toContain('campus, office, virtual-cost');
});
