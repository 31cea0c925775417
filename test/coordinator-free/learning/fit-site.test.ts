import { describe, expect, it } from 'vitest';
import { discoverEdges } from '../../../coordinator-free/learning/discover.js';
import { fitSiteModel } from '../../../coordinator-free/learning/fit-site.js';
import { Random } from '../../../math/random.js';
import type { StoredCameraModel } from '../../../protocol/camera-model.js';
import type { Box } from '../../../protocol/observation.js';
import { costsAt, siteOf, observationAt, costsLearntFrom, walk } from '../../support/hallway.js';

const site = siteOf({ ab: undefined, bc: undefined });

describe('travel times', () => {
  it.each([3, 30, 240])('of %d s are learnt from times alone', (gapSeconds) => {
    const { observations } = walk(site, { gapSeconds, people: 150 });
    const bare = observations.map(({ id, camera, enter, leave }) => ({ id, camera, enter, leave }));
    const { edges } = fitSiteModel(site, bare);
    for (const { travelSeconds, handovers } of edges) {
      expect(travelSeconds / gapSeconds).toBeCloseTo(1, 1);
      expect(handovers).toBeGreaterThan(130);
    }
    expect(edges).toHaveLength(2);
  });

  it('may be negative, where views overlap', () => {
    const { observations } = walk(site, { gapSeconds: -3 });
    const model = fitSiteModel(site, observations);
    expect(model.edges[0].travelSeconds).toBeCloseTo(-3, 0);
    expect(costsAt('b', site, { model }).linkCost(observationAt('a', 0), observationAt('b', 1))).toBeLessThan(
      -2,
    );
  });

  it('overrule a wrong travelSeconds', () => {
    const wrong = siteOf({ ab: 10, bc: 90 });
    const { edges } = fitSiteModel(wrong, walk(wrong).observations);
    for (const { travelSeconds } of edges) expect(travelSeconds / 30).toBeCloseTo(1, 1);
  });

  it('follow the labels where times alone suggest another answer', () => {
    // One person every 20 s, so a gap of 10 s fits as well as the true 50 s.
    const people = Array.from({ length: 30 }, (_, i) => [
      observationAt('a', 20 * i),
      observationAt('b', 20 * i + 54),
    ]);
    const truth = new Map(people.flatMap((list, i) => list.map(({ id }): [string, string] => [id, `p${i}`])));
    const pair = siteOf({ ab: 10 });
    expect(fitSiteModel(pair, people.flat()).edges[0].travelSeconds).toBeLessThan(12);
    expect(fitSiteModel(pair, people.flat(), { truth }).edges[0].travelSeconds).toBeCloseTo(50, 0);
  });
});

describe('a live camera', () => {
  const costs = costsAt('b', site);
  const hear = (gapSeconds: number, shiftSeconds: number) => {
    let [fits, most] = [0, 0];
    for (const { camera, enter } of walk(site, { gapSeconds, people: 1000 }).observations) {
      costs.remember(observationAt(camera, enter + shiftSeconds));
      fits += Number(costs.learn(false));
      most = Math.max(most, (costs.snapshot() as StoredCameraModel).observations);
    }
    return { fits, most };
  };

  it('follows a change in the site, with bounded memory and few refits', () => {
    const cost = (gap: number) => costs.linkCost(observationAt('a', 0), observationAt('b', 4 + gap));
    hear(10, 0);
    expect(cost(10)).toBeLessThan(cost(25) - 3);
    const { fits, most } = hear(25, 1e5);
    expect(cost(25)).toBeLessThan(cost(10) - 3);
    expect(most).toBeLessThanOrEqual(1200);
    expect(fits).toBeLessThan(10);
  });
});

describe('discovery', () => {
  const pairsOf = (cameras: string, observations: Parameters<typeof discoverEdges>[1]) =>
    discoverEdges([...cameras], observations).map(({ between }) => between.join(''));

  it('finds a chain, and no edge between its first and last cameras', () => {
    expect(pairsOf('abcd', walk(site, { route: () => 'abcd' }).observations)).toEqual(['ab', 'bc', 'cd']);
  });

  it('takes no edge from people whom the middle camera missed', () => {
    const { observations } = walk(site, { people: 100, withAppearance: true });
    const seen = observations.filter(({ camera }, i) => camera !== 'b' || i % 8 > 0);
    expect(pairsOf('abc', seen)).toEqual(['ab', 'bc']);
  });

  it.each([1, 2, 3])('finds none between cameras that share nobody (seed %d)', (seed) => {
    const apart = [...'abcd'].flatMap(
      (camera, i) => walk(site, { route: () => camera, seed: 10 * seed + i }).observations,
    );
    expect(
      pairsOf(
        'abcd',
        apart.sort((a, b) => a.enter - b.enter),
      ),
    ).toEqual([]);
  });

  it('refuses too many cameras at once', () => {
    const cameras = Array.from({ length: 101 }, (_, i) => `c${i}`);
    expect(() => discoverEdges(cameras, [])).toThrow(/at most 100 cameras.*101/);
  });
});

it('makes no returns of strangers at a busy two-way doorway', () => {
  const random = new Random(1);
  const boxAt = (left: number, height: number): Box => [
    left,
    random.normal(0.8, 0.01) - height,
    0.08,
    height,
  ];
  const strangers = Array.from({ length: 300 }, (_, i) => {
    const height = random.normal(0.3, 0.02);
    const [enterBox, leaveBox] = random.shuffle([boxAt(0, height), boxAt(0.92, height)]);
    return observationAt('a', random.between(0, 1200), { id: `o${i}`, enterBox, leaveBox });
  });
  const { passages } = costsLearntFrom('a', siteOf({ ab: 30 }), strangers).snapshot() as StoredCameraModel;
  expect(passages.find(({ kind }) => kind === 'return')!.people).toBeLessThan(60);
});

it('learns both of two paths between the same cameras', () => {
  const [stairs, lift] = [20, 90].map((gapSeconds, seed) =>
    walk(site, { route: () => 'ab', gapSeconds, seed }),
  );
  const costs = costsLearntFrom('b', siteOf({ ab: undefined }), [
    ...stairs.observations,
    ...lift.observations.slice(2),
  ]);
  const costAt = (gapSeconds) => costs.linkCost(observationAt('a', 0), observationAt('b', 4 + gapSeconds));
  expect(Math.max(costAt(20), costAt(90))).toBeLessThan(Math.min(0, costAt(45)) - 2);
});

it('takes a doorway to lead back where it came from, before anyone has gone that way', () => {
  const fork = siteOf({ ab: 30, bc: 30 });
  const costs = costsLearntFrom('b', fork, walk(fork, { people: 12 }).observations);
  const { passages, views } = costs.snapshot() as StoredCameraModel;
  const left = views.find(({ camera }) => camera === 'b').zones.findIndex(({ x }) => x < 0.5);
  const shareTo = (camera) => passages.find(({ from, to }) => from === 'b' && to === camera).exitShare[left];
  expect(shareTo('a')).toBeGreaterThan(3 * shareTo('c'));
});
