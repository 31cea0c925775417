import { expect, test } from 'vitest';
import { scoreLinks } from '../../../evaluation/links.js';
import { summarise } from '../../../files/summarise.js';
import { linkObservations } from '../../../runner/link-observations.js';
import { runPlan } from '../../../sim/faults/run-plan.js';
import { costsOf } from '../../../sim/link-world.js';
import { linkInMemory } from '../../../sim/network/link-in-memory.js';
import { observationAt, siteOf, walk } from '../../support/hallway.js';

const hall = siteOf({ ab: 30, bc: 30, cd: 30 });
const withoutEdges = (names, linking = {}) => ({
  ...hall,
  cameras: Object.fromEntries(names.map((name) => [name, {}])),
  edges: [],
  linking: { ...hall.linking, ...linking },
});
const edgesIn = ({ edges }) => edges.map(({ between }) => between.join('-'));
const rightShare = (rows, truth, handovers) =>
  scoreLinks(rows, (id) => truth.get(id)).linksAcrossRight / handovers;

/** Walkers through three cameras whose names lie far apart, among many that see nobody. */
function largeSite(count, people) {
  const names = Array.from({ length: count }, (_, i) => `c${10 + i}`);
  const path = [names[0], names[count / 2 - 1], names[count - 3]];
  const world = walk(hall, { people, withAppearance: true });
  const observations = world.observations.map((seen) => ({
    ...seen,
    camera: path['abc'.indexOf(seen.camera)],
  }));
  return { site: withoutEdges(names), path, observations, truth: world.truth };
}

test('a small site finds its edges as it runs, and links those who passed before it had them', async () => {
  const { observations, truth } = walk(hall, { people: 40, withAppearance: true });
  const alone = walk(hall, { people: 40, withAppearance: true, route: () => 'd', seed: 2 }).observations;
  const site = withoutEdges([...'abcd']);
  const result = await linkObservations(site, [...observations, ...alone], { online: true });
  expect(edgesIn(result.summary)).toEqual(['a-b', 'b-c']);
  expect(rightShare(result.rows, truth, 80)).toBeGreaterThan(0.95);
  expect(result.summary.notices.map(({ text }) => text)).toContain('Discovered an edge between "a" and "b".');
});

test('with discover off, no camera writes to another', async () => {
  const site = withoutEdges([...'abc'], { discover: false });
  const { summary, rows } = await linkObservations(site, walk(hall, { people: 20 }).observations, {
    online: true,
  });
  expect([summary.messages, rows.length]).toEqual([0, 60]);
});

test('a restarted camera keeps its edge while the neighbour is away', () => {
  const site = withoutEdges([...'ab']);
  const { observations } = walk(hall, { people: 60, route: () => 'ab' });
  const costs = costsOf(site, undefined, 'online')('b');
  for (const seen of observations) costs.remember(seen);
  costs.learn(true);
  const restarted = costsOf(site, undefined, 'online')('b', costs.snapshot());
  for (const seen of observations) if (seen.camera === 'b') restarted.remember(seen);
  restarted.learn(true);
  const [from, to] = observations.filter((seen, i) => i === 0 || seen.camera === 'b');
  expect(restarted.linkCost(from, to)).toBeLessThan(-3);
});

test('on a large site a camera talks to a few at a time, and still finds its edges', () => {
  const { site, path, observations } = largeSite(36, 100);
  const talkedTo = new Set();
  let [most, ever] = [0, new Set()];
  const result = linkInMemory(site, observations, {
    mode: 'online',
    costsFor: costsOf(site, undefined, 'online'),
    onMessage: (from, to) => from === path[1] && talkedTo.add(to),
    onProgress() {
      most = Math.max(most, talkedTo.size);
      ever = new Set([...ever, ...talkedTo]);
      talkedTo.clear();
    },
  });
  expect(edgesIn(summarise(site, { ...result, mode: 'online' }))).toEqual([
    `${path[0]}-${path[1]}`,
    `${path[1]}-${path[2]}`,
  ]);
  expect(ever.size).toBe(35);
  // Twelve on trial, twelve whose trial is ending, and two edges.
  expect(most).toBeLessThanOrEqual(26);
});

test('neighbours that come and go break no guarantee, through loss and crashes', () => {
  const { site, path, observations } = largeSite(16, 70);
  const numbered = observations.map((seen, i) => ({ ...seen, id: `${seen.camera}-${9e14 + i}` }));
  const outages = path.map((camera, i) => ({
    camera,
    fromSeconds: 590 + 200 * i,
    untilSeconds: 630 + 200 * i,
  }));
  const { finals } = runPlan(
    {
      site,
      observations: numbered,
      costsFor: costsOf(site, undefined, 'online'),
      faults: { loss: 0.1, repeat: 0.1, jitterSeconds: 1, outages },
      brokers: Object.fromEntries(
        Object.keys(site.cameras).map((camera) => [
          camera,
          { reportsRefusals: true, unreachable: [], denied: [] },
        ]),
      ),
    },
    1,
  );
  expect([...finals.values()].filter(({ previous }) => previous !== null).length).toBeGreaterThan(100);
});

test('a step of the clock after a restart does not move the observations from the store', () => {
  const costs = costsOf(withoutEdges([...'ab']), undefined, 'online')('b', {});
  costs.remember(observationAt('b', 100));
  costs.learn(false);
  costs.remember(observationAt('b', 10));
  costs.shiftTimes(3000);
  expect(costs.historyFor('a').map(({ enter }) => enter)).toEqual([100, 3010]);
});

test('a camera that overlaps all the others does not hold its links open for edges to come', () => {
  const costs = costsOf(withoutEdges([...'ab']), undefined, 'online')('b');
  expect(costs.isLearnt()).toBe(false);
  costs.noteOverlap('a');
  expect(costs.isLearnt()).toBe(true);
});
