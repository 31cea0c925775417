import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { baton, scratchFolder } from '../support/baton.js';
import { formatTruthTable } from '../../files/truth-table.js';
import { campus } from '../../sim/world/built-in.js';
import { siteFileOf } from '../../sim/world/site-file.js';
import { generateWorld } from '../../sim/world/world.js';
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

test('with the costs fixed, solvers of one energy agree, and the table comes as Markdown', async () => {
  const out = scratchFolder();
  const { status, stdout, stderr } = await baton([
    ...'experiment solvers --looks hard --seeds 1 --markdown --out'.split(' '),
    out,
  ]);
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/solvers: 0%[^]*solvers: 50%[^]*solvers: 100%/);
  expect(stdout).toMatch(/^### .*hard looks \(simulated\)/);
  expect(stdout).toMatch(/\| Told \|.*\| Handovers kept \| Links right \|/);
  const { runs } = JSON.parse(readFileSync(join(out, 'solvers.json'), 'utf8')).experiments.solvers;
  const of = (name: string) => runs.find(({ method }: { method: string }) => method === name);
  expect(of('L-DD').energy / of('MCF').energy).toBeCloseTo(1, 3);
  expect(of('LR-MCF').energy / of('Q-DD').energy).toBeCloseTo(1, 3);
  expect(of('Greedy, online').energyLessQdd).toBeGreaterThan(0);
  expect(of('MHT').FLessQdd).toBe(of('MHT').F - of('Q-DD').F);
});

test('real says where to put the sets when there is none, and else runs those that are there', async () => {
  const [data, out] = [scratchFolder(), scratchFolder()];
  const run = () => baton(['experiment', 'real', '--data', data, '--out', out, '--json']);
  const refused = await run();
  expect(refused.status).toBe(2);
  expect(refused.stderr).toMatch(/no real set here.*BATON_DATA.*nlpr-1/);

  const { observations, truth } = await generateWorld({ ...campus, minutes: 10 }, 1, { appearance: false });
  const set = join(data, 'nlpr-3');
  mkdirSync(set);
  writeFileSync(join(set, 'site.yaml'), JSON.stringify(siteFileOf(campus)));
  writeFileSync(join(set, 'observations.jsonl'), observations.map((each) => JSON.stringify(each)).join('\n'));
  writeFileSync(join(set, 'truth.csv'), formatTruthTable(truth));
  const { status, stdout, stderr } = await run();
  expect(status, stderr).toBe(0);
  const { simulated, experiments } = JSON.parse(stdout);
  const [unlinked, ...linked] = experiments.real.runs;
  expect(simulated).toBe(false);
  expect(unlinked).toMatchObject({ handovers: observations.length - 10, handoversKept: 0, linksAcross: 0 });
  expect(linked).toHaveLength(9);
  for (const { method, IDF1 } of linked) expect(IDF1, method).toBeGreaterThan(unlinked.IDF1);
  expect(experiments.real.findings.at(-1)).toMatch(/Skipped.*nlpr-1, street/);
  expect(readFileSync(join(out, 'real.html'), 'utf8')).not.toContain('simulated');
  expect((await run()).stdout).toBe(stdout);
});
