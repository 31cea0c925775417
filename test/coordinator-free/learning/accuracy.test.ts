import { expect, it } from 'vitest';
import { keeping, readWalks, reversed } from '../../../bench/learning/walks.js';
import { discoverEdges } from '../../../coordinator-free/learning/discover.js';
import { edgeHandovers, edgeSeconds } from '../../../coordinator-free/learning/edges.js';
import { fitSiteModel } from '../../../coordinator-free/learning/fit-site.js';
import { decodeCameraModel } from '../../../protocol/camera-model-codec.js';
import { linkWorld } from '../../../sim/link-world.js';
import { scoreIdentities } from '../../../evaluation/score-identities.js';
import { campus, office } from '../../../sim/world/built-in.js';
import { generateWorld, type World } from '../../../sim/world/world.js';
import { costsLearntFrom, siteOf, observationAt, walk } from '../../support/hallway.js';
import { needData } from '../../support/needs.js';

const score = (world: World, options = {}) =>
  scoreIdentities(linkWorld(world, { mode: 'batch', ...options }).rows, world.truth);

it.for([
  ['forwards', (world: World) => world],
  ['backwards', reversed],
] as const)('links the NLPR walks %s with no labels, and discovers their edges', ([, play], context) => {
  const worlds = ['nlpr-1', 'nlpr-3'].map(
    (name) => needData(context, name) && play(readWalks(name)),
  ) as World[];
  const [open, closed] = worlds.map((world) => score(world));
  expect(open.handoversKept + closed.handoversKept).toBeGreaterThanOrEqual(205);
  expect(open.IDF1).toBeGreaterThanOrEqual(0.78);
  expect(closed.IDF1).toBeGreaterThanOrEqual(0.5);
  for (const { site, observations } of worlds) {
    const found = discoverEdges(Object.keys(site.cameras), observations);
    expect(found.map(({ between }) => between)).toEqual(site.edges.map(({ between }) => between));
  }
});

it.each([campus, office])('reaches F 0.95 on the simulated $name', async (scenario) => {
  expect(score(await generateWorld(scenario, 31)).F).toBeGreaterThanOrEqual(0.95);
});

it('links other people with a model learnt earlier', () => {
  const site = siteOf({ ab: undefined, bc: undefined });
  const model = fitSiteModel(site, walk(site, { withAppearance: true }).observations);
  expect(score(walk(site, { withAppearance: true, seed: 2, people: 20 }), { model }).F).toBe(1);
});

it.each([
  ['saw nobody', () => false],
  ['missed one in five', (index: number) => index % 5 > 0],
])('follows people past a camera that %s', (_, sees) => {
  const scoreWith = (skipCameras: boolean) => {
    const world = walk(siteOf({ ab: 30, bc: 30 }, { skipCameras }), { withAppearance: true });
    return score(keeping(world, ({ camera }, index) => camera !== 'b' || sees(index))).IDF1;
  };
  expect(scoreWith(true)).toBeGreaterThan(0.95);
  expect(scoreWith(false)).toBeLessThan(0.95);
});

it('tells two people apart by appearance when nobody else has been seen', () => {
  const site = siteOf({ ab: 10 });
  const withValues = (...values: number[]) => ({
    appearance: { descriptor: 'embedding', values: Float32Array.from(values) },
  });
  // The second overtakes the first, so times alone would swap them.
  const observations = [
    observationAt('a', 0, withValues(1, 0, 0)),
    observationAt('a', 1, withValues(0, 1, 0)),
    observationAt('b', 13, withValues(0, 1, 0.1)),
    observationAt('b', 16, withValues(1, 0.1, 0)),
  ];
  const { rows } = linkWorld({ site, observations }, { mode: 'batch' });
  expect(rows.map(({ previous }) => previous)).toEqual([null, null, 'a@1', 'a@0']);
});

it('keeps to the stated times in a ring, where people who go the long way round make peaks too', async () => {
  const { site, observations } = await generateWorld({ ...office, looks: 'hard' }, 3);
  const early = observations.filter(({ leave }) => leave < 2693);
  const { passages } = decodeCameraModel(costsLearntFrom('G', site, early).snapshot());
  expect(edgeHandovers(passages, 'G', 'I')).toBeGreaterThan(15);
  expect(edgeSeconds(passages, 'G', 'H')).toBeCloseTo(130, -1.5);
});
