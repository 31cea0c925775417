import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { readResultFolder } from '../../files/result-folder.js';
import { baton, scratchFolder } from '../support/baton.js';
import { writeCrops } from '../support/crops.js';
import { folderOf } from '../support/files.js';
import { freePorts, startMosquitto } from '../support/mosquitto.js';
import { needProgram } from '../support/needs.js';

const SHOP = {
  name: 'shop',
  minutes: 15,
  cameras: { door: { entrance: true }, aisle: {}, till: {} },
  edges: [
    { between: ['door', 'aisle'], travelSeconds: 20 },
    { between: ['aisle', 'till'], travelSeconds: 30 },
    { between: ['till', 'door'], travelSeconds: 25 },
  ],
  walkers: { residents: 3, arrivalsPerHour: 12 },
};

function shop(changes = {}) {
  const cwd = folderOf({ 'shop.yaml': stringify({ ...SHOP, ...changes }) });
  const json = async (...args: string[]) => {
    const { status, stdout, stderr } = await baton([...args, '--json'], { cwd });
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  const sim = (out: string, ...flags: string[]) => json('sim', 'shop.yaml', '--out', out, ...flags);
  const text = (...path: string[]) => readFileSync(join(cwd, ...path), 'utf8');
  return { cwd, json, sim, text };
}

test('writes a result, and the files with which link, eval and sim give it again', async () => {
  const { cwd, json, sim, text } = shop();
  const figures = await sim('a', '--seed', '2');
  expect(figures).toMatchObject({ simulated: true, mode: 'batch', cameras: 3, seed: 2 });
  expect(figures.F).toBeGreaterThan(0.8);
  expect(readResultFolder(join(cwd, 'a')).summary.simulated).toBe(true);
  expect((await json('eval', 'a', '--truth', 'a/truth.csv')).F).toBe(figures.F);
  await json('link', 'a/observations.jsonl', '--site', 'a/site.yaml', '--out', 'linked');
  expect(text('linked', 'identities.csv')).toBe(text('a', 'identities.csv'));
  expect(readResultFolder(join(cwd, 'linked')).summary.simulated).toBe(true);
  await json('sim', 'a/scenario-used.yaml', '--seed', '2', '--out', 'again');
  expect(text('again', 'summary.json')).toBe(text('a', 'summary.json'));
});

test("a hall's tracks are written with their paths and a truth that eval agrees with", async () => {
  const { json, sim, text } = shop({
    minutes: 2,
    halls: { floor: { entrance: true } },
    cameras: { left: { hall: 'floor' }, right: { hall: 'floor', clockOffsetSeconds: 1 }, till: {} },
    edges: [{ between: ['floor', 'till'], travelSeconds: 10 }],
  });
  const { IDF1, handovers, observations } = await sim('a', '--looks', 'hard');
  expect(text('a', 'scenario-used.yaml')).toContain('looks: hard');
  expect(await json('eval', 'a', '--truth', 'a/truth.csv')).toMatchObject({
    IDF1,
    handovers,
    FN: 0,
    unlabelled: 0,
  });
  expect(text('a', 'observations.jsonl').match(/"path"/g)).toHaveLength(observations);
  await json('sim', 'a/scenario-used.yaml', '--out', 'again');
  expect(text('again', 'identities.csv')).toBe(text('a', 'identities.csv'));
});

test('faults make a run online, the same for the same seed, and fork no track', async () => {
  const network = {
    ...{ lossChance: 0.2, repeatChance: 0.1, delaySeconds: 1 },
    crashes: [{ camera: 'aisle', fromSeconds: 200, untilSeconds: 300 }],
    partitions: [{ cameras: ['till'], fromSeconds: 500, untilSeconds: 600 }],
  };
  const { cwd, sim, text } = shop({ network });
  expect((await sim('a')).mode).toBe('online');
  await sim('b');
  expect(text('b', 'summary.json')).toBe(text('a', 'summary.json'));
  expect(text('b', 'identities.csv')).toBe(text('a', 'identities.csv'));
  const predecessors = readResultFolder(join(cwd, 'a')).rows.flatMap(({ previous }) => previous ?? []);
  expect(predecessors.length).toBeGreaterThan(50);
  expect(new Set(predecessors).size).toBe(predecessors.length);
});

test("the paper's costs are fitted on a training run, with other people's crops", async () => {
  const { cwd, sim, text } = shop({ walkers: { residents: 2 } });
  writeCrops(join(cwd, 'crops'), 1, 4);
  const figures = await sim('a', '--costs', 'paper', '--energy', 'linear', '--crops', 'crops');
  expect(figures).toMatchObject({ linking: { costs: 'paper' }, identities: 2, optimal: true });
  expect(JSON.parse(text('a', 'model.json')).labelled).toBe(true);
  expect(text('a', 'site.yaml')).toContain('model: model.json');
});

test('separate processes on Mosquitto reach the answer of the virtual network', async (context) => {
  needProgram(context, 'mosquitto', 'mosquitto');
  const broker = await startMosquitto();
  onTestFinished(broker.stop);
  const { sim, text } = shop();
  const [virtual, real] = [await sim('virtual'), await sim('real', '--broker', broker.url)];
  expect(text('real', 'identities.csv')).toBe(text('virtual', 'identities.csv'));
  expect(real.energy).toBeCloseTo(virtual.energy, 6);
});

test('a broker that is not there is an error, not a wait', async () => {
  const [port] = await freePorts(1);
  const { cwd } = shop();
  const url = `mqtt://127.0.0.1:${port}`;
  const { status, stderr } = await baton(['sim', 'shop.yaml', '--out', 'a', '--broker', url], { cwd });
  expect([status === 0, existsSync(join(cwd, 'a'))]).toEqual([false, false]);
  expect(stderr).toContain(url);
});

test.each([
  [['campos'], /Did you mean "campus"/],
  [['campus', '--cameras', '20'], /only grid and mixed change size/],
  [['campus', '--looks', 'hard', '--crops', 'crops'], /cannot be used with/],
  [['grid', '--cameras', '100000'], /from 1 to 5000/],
  [['grid', '--cameras', '1000', '--minutes', '1000'], /over the limit of 200000/],
  [['grid', '--cameras', '101', '--processes'], /limit of 100 processes/],
])('refuses sim %j', async (args, message) => {
  const out = join(scratchFolder(), 'out');
  const { status, stdout, stderr } = await baton(['sim', ...args, '--out', out]);
  expect([status, stdout, existsSync(out)]).toEqual([2, '', false]);
  expect(stderr).toMatch(message);
});
