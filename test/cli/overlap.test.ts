import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { evaluate } from '../../evaluation/evaluate.js';
import { observationLines } from '../../files/observations.js';
import { smallHall } from '../../sim/world/small-hall.js';
import { baton, scratchFolder } from '../support/baton.js';
import { examine } from '../support/doctor.js';
import { needData } from '../support/needs.js';

test("the laboratory's six people are followed, and link gives the run's answer again", async (context) => {
  const site = needData(context, 'laboratory', 'site.yaml');
  const cwd = scratchFolder();
  const ran = await baton(['run', site, '--out', 'run'], { cwd });
  expect(ran.stdout).toMatch(/6 pairs of cameras on the same ground/);
  expect(ran.stdout).not.toMatch(/proven optimal/);
  expect(evaluate(join(cwd, 'run'), join(site, '../truth')).scores.IDF1).toBeGreaterThan(0.9);
  await baton(['link', 'run/observations.jsonl', '--site', site, '--out', 'link'], { cwd });
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  expect(read('link/identities.csv')).toBe(read('run/identities.csv'));
  expect(read('run/identities.csv')).toMatch(/~2,/);
});

test('learn finds the overlap of a site with no edges, doctor shows it, and a few seconds then link', async () => {
  const cwd = scratchFolder();
  const { observations } = await smallHall({ seed: 2 });
  const brief = (await smallHall({ seed: 2, seconds: 6 })).observations;
  const site = { name: 'hall', cameras: { c0: {}, c1: {} } };
  writeFileSync(join(cwd, 'site.yaml'), JSON.stringify(site));
  writeFileSync(join(cwd, 'all.jsonl'), [...observationLines(observations)].join(''));
  writeFileSync(join(cwd, 'brief.jsonl'), [...observationLines(brief)].join(''));
  const learnt = await baton(['learn', 'all.jsonl', '--site', 'site.yaml', '--out', 'model.json'], { cwd });
  expect(learnt.stdout).toMatch(/between: \[c0, c1\].*the same ground/);
  expect(await examine({ ...site, model: 'model.json' }, cwd)).toMatch(
    /ok overlap -: "c0" and "c1" overlap.* matched \d+% of people, to about 0\.\d+ m/,
  );
  const linked = await baton(
    ['link', 'brief.jsonl', '--site', 'site.yaml', '--model', 'model.json', '--out', 'out', '--json'],
    { cwd },
  );
  expect(JSON.parse(linked.stdout).alongside).toBeGreaterThan(1);
});

test("doctor takes no overlap from floor that lies beyond a camera's points", async () => {
  const floor = (from) => [-2, 2].flatMap((x) => [7, 13].map((z) => [0.5 + x / z, 0.1 + 5 / z, x, z + from]));
  const cameras = { c0: { floor: floor(0) }, c1: { floor: floor(4) }, c2: { floor: floor(30) } };
  const lines = await examine({ cameras, edges: [{ between: ['c0', 'c1'] }] });
  expect(lines).toMatch(/"c0" and "c1" overlap/);
  expect(lines).not.toMatch(/"c2" overlap/);
});

test('doctor shows what floor points say, and warns of an overlap with no edge', async () => {
  const { site } = await smallHall({ cameras: 3, floorPoints: true, seconds: 1 });
  const lines = await examine({ cameras: site.cameras, edges: [{ between: ['c0', 'c1'] }] });
  expect(lines).toMatch(/ok overlap c0: Its \d+ floor points fit to within/);
  expect(lines).toMatch(/ok overlap -: "c0" and "c1" overlap/);
  expect(lines).toMatch(
    /warn overlap -: "c0" and "c2" overlap by their floor points, but are not neighbours/,
  );
});
