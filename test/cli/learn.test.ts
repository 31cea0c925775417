import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { observationLines } from '../../files/observations.js';
import { readSiteModel } from '../../files/site-model.js';
import { loadSite } from '../../files/load-site.js';
import { baton, scratchFolder } from '../support/baton.js';
import { costsAt, siteOf, walk } from '../support/hallway.js';

const SITE = 'name: hall\ncameras: { a: {}, b: {}, c: {} }\n';
const LEARN = ['learn', 'walks.jsonl', '--site', 'site.yaml', '--out', 'model.json'];

function project(people = 40) {
  const cwd = scratchFolder();
  const write = (name: string, text: string) => writeFileSync(join(cwd, name), text);
  const { observations, truth } = walk(siteOf({}), { people, withAppearance: true });
  const table = ['observation,person', ...truth].join('\n');
  write('site.yaml', SITE);
  write('walks.jsonl', [...observationLines(observations)].join(''));
  write('truth.csv', table);
  return { cwd, write, table, run: (...args: string[]) => baton(args, { cwd }) };
}

it('discovers edges, prints lines that paste into the site file, and writes a model that links', async () => {
  const { cwd, write, run } = project();
  const { status, stdout, stderr } = await run(...LEARN);
  expect([status, stderr]).toEqual([0, expect.stringContaining('Paste them into site.yaml')]);
  write('pasted.yaml', SITE + stdout);
  expect(loadSite(join(cwd, 'pasted.yaml')).edges).toEqual([
    { between: ['a', 'b'], travelSeconds: expect.closeTo(30, 0) },
    { between: ['b', 'c'], travelSeconds: expect.closeTo(30, 0) },
  ]);
  await run('link', 'walks.jsonl', '--site', 'site.yaml', '--model', 'model.json', '--out', 'out');
  expect(JSON.parse((await run('eval', 'out', '--truth', 'truth.csv', '--json')).stdout).F).toBe(1);
});

it("with labels, adds the paper's model; a model is refused where it does not belong", async () => {
  const { cwd, write, run } = project();
  const { stdout } = await run(...LEARN, '--truth', 'truth.csv', '--json');
  expect(JSON.parse(stdout).edges.map(({ handovers }: { handovers: number }) => handovers)).toEqual([40, 40]);
  const path = join(cwd, 'model.json');
  const site = siteOf({ ab: 30, bc: 30 });
  const model = readSiteModel(path, site);
  expect(model.cameras[1].paper!.travel[0]).toEqual({ from: 'a', meanSeconds: expect.closeTo(30, 0) });

  const grown = costsAt('c', siteOf({ ab: 30, bc: 30, cd: 30 }), { model });
  expect(grown.takeNotices()).toEqual([expect.stringContaining('does not cover c')]);
  expect(() => readSiteModel(path, siteOf({ ab: 30 }))).toThrow(/another site or an older layout.*"c"/);
  write('other.yaml', SITE.replace('hall', 'yard'));
  const refusal = await run(
    'link',
    'walks.jsonl',
    '--site',
    'other.yaml',
    '--model',
    'model.json',
    '--out',
    'out',
  );
  expect([refusal.status, refusal.stderr]).toEqual([
    2,
    expect.stringMatching(/model.json.*another site, "hall"/),
  ]);

  const text = readFileSync(path, 'utf8');
  for (const [damaged, message] of [
    [text.replace('"version": 1', '"version": 2'), /version 2.*baton learn/],
    [text.replace('"arriveShare": [', '"arriveShare": [1,'), /do not match its zones/],
    [text.slice(0, 500), /model.json/],
    ['{}', /not a site model/],
  ] as const) {
    write('model.json', damaged);
    expect(() => readSiteModel(path, site)).toThrow(message);
  }
});

it('refuses labels for unknown observations, and writes nothing', async () => {
  const { cwd, write, table, run } = project();
  write('truth.csv', `${table}\nghost,p1\n`);
  const { status, stderr } = await run(...LEARN, '--truth', 'truth.csv');
  expect([status, stderr]).toEqual([2, expect.stringMatching(/truth.csv.*unknown observation.*"ghost"/)]);
  expect(existsSync(join(cwd, 'model.json'))).toBe(false);
});

it('will not write over an input', async () => {
  const { cwd, run } = project();
  expect((await run(...LEARN.slice(0, -1), './site.yaml')).status).toBe(2);
  expect(readFileSync(join(cwd, 'site.yaml'), 'utf8')).toBe(SITE);
});

it('says when there is too little data, and still writes a model', async () => {
  const { cwd, run } = project(1);
  const { status, stdout, stderr } = await run(...LEARN);
  expect([status, stdout, stderr]).toEqual([0, '', expect.stringContaining('Too little data')]);
  expect(readSiteModel(join(cwd, 'model.json'), siteOf({ ab: 1, bc: 1 })).edges).toEqual([]);
});
