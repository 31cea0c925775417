import { expect, test } from 'vitest';
import { scoreRanking } from '../../../agent/appearance/crops/ranking.js';
import { createScenario } from '../../../files/load-scenario.js';
import type { ScenarioInput } from '../../../files/scenario.js';
import type { Observation } from '../../../protocol/observation.js';
import { Topology } from '../../../protocol/site/topology.js';
import { colourMeans } from '../../../sim/baselines/c-inf.js';
import { groupBy, sumOf } from '../../../math/collections.js';
import { campus, grid, office } from '../../../sim/world/built-in.js';
import { openCropLibrary, splitForTraining } from '../../../sim/world/crop-library.js';
import { checkSize, expectedObservations } from '../../../sim/world/size.js';
import { generateTrainingWorld } from '../../../sim/world/training.js';
import { generateWorld, type World } from '../../../sim/world/world.js';
import { scratchFolder } from '../../support/baton.js';
import { writeCrops } from '../../support/crops.js';
import { refusal } from '../../support/files.js';

function hall(changes: Partial<ScenarioInput> = {}) {
  const edges: ScenarioInput['edges'] = [{ between: ['a', 'b'], travelSeconds: 40 }];
  const walkers = { residents: 6, pauseChance: 0, ...changes.walkers };
  return createScenario({ minutes: 20, cameras: { a: {}, b: {} }, edges, ...changes, walkers });
}

function stepsOf({ observations, truth }: World): [Observation, Observation][] {
  const walks = [...groupBy(observations, ({ id }) => truth.get(id)).values()];
  return walks.flatMap((walk) => walk.slice(1).map((to, i): [Observation, Observation] => [walk[i], to]));
}

const mean = (values: number[]) => sumOf(values, Number) / values.length;
const gaps = (world: World) => stepsOf(world).map(([from, to]) => to.enter - from.leave);
const distance = (a: Observation, b: Observation) =>
  Math.sqrt(a.appearance!.values.reduce((sum, value, i) => sum + (value - b.appearance!.values[i]) ** 2, 0));

test.each([
  [campus, 90],
  [office, 70],
])("$name has the paper's dimensions, and people keep to its edges", async (scenario, minutes) => {
  const world = await generateWorld(scenario, 1);
  const topology = new Topology(world.site.edges, false);
  expect(new Set(world.observations.map(({ camera }) => camera)).size).toBe(10);
  expect(new Set(world.truth.values()).size).toBe(10);
  expect(Math.abs(world.observations.length - 300)).toBeLessThan(30);
  expect(Math.round(Math.max(...world.observations.map(({ leave }) => leave)) / 600)).toBe(minutes / 10);
  expect(stepsOf(world).filter(([from, to]) => !topology.edge(from.camera, to.camera))).toEqual([]);
  expect(Math.min(...gaps(world))).toBeGreaterThan(0);
});

test('one seed gives one world, and a training run is another', async () => {
  const [first, again, other] = await Promise.all([1, 1, 2].map((seed) => generateWorld(hall(), seed)));
  const training = await generateTrainingWorld(hall({ walkers: { residents: 1 } }));
  const entries = new Set(first.observations.map(({ enter }) => enter));
  expect(again).toEqual(first);
  for (const { observations } of [other, training]) {
    expect(observations.filter(({ enter }) => entries.has(enter)).length).toBeLessThan(3);
  }
  expect(training.observations.at(-1)!.leave).toBeGreaterThan(4.9 * 3600);
});

test('an observation holds nothing that names its person', async () => {
  const { observations } = await generateWorld(hall(), 1);
  expect(observations.map(({ id }) => id)).toEqual(observations.map((_, index) => `o${index}`));
  expect(new Set(observations.flatMap(Object.keys))).toEqual(
    new Set('id camera enter leave enterBox leaveBox enterVelocity leaveVelocity appearance'.split(' ')),
  );
});

test("the grid's load per camera does not change with its size", async () => {
  for (const cameras of [36, 72]) {
    const { observations } = await generateWorld(grid(cameras), 1);
    expect(observations.length / cameras).toBeGreaterThan(27);
    expect(observations.length / cameras).toBeLessThan(39);
  }
  expect(expectedObservations(grid(1000))).toBeCloseTo(32_800, -2);
});

test('pauses lengthen the gaps by their mean', async () => {
  const brisk = await generateWorld(hall(), 1);
  const slow = await generateWorld(hall({ walkers: { pauseChance: 1, pauseSeconds: 30 } }), 1);
  expect(Math.abs(mean(gaps(brisk)) - 40)).toBeLessThan(5);
  expect(Math.abs(mean(gaps(slow)) - 70)).toBeLessThan(8);
});

test('cameras miss people, raise false alarms, and see nothing while they are down', async () => {
  const all = await generateWorld(hall(), 1);
  const missing = await generateWorld(hall({ errors: { missChance: 0.5 } }), 1);
  const withFalseAlarms = await generateWorld(hall({ errors: { falsePerHour: 90 } }), 1);
  const crashed = await generateWorld(
    hall({ network: { crashes: [{ camera: 'a', fromSeconds: 0, untilSeconds: 600 }] } }),
    1,
  );
  const falseAlarms = [...withFalseAlarms.truth.values()].filter((person) => person.startsWith('false-'));
  expect(Math.abs(missing.observations.length / all.observations.length - 0.5)).toBeLessThan(0.12);
  expect(Math.abs(new Set(falseAlarms).size - 60)).toBeLessThan(20);
  expect(crashed.observations.map(({ enter }) => enter)).toEqual(
    all.observations.filter(({ camera, enter }) => camera === 'b' || enter > 600).map(({ enter }) => enter),
  );
});

test('visitors arrive and leave at entrances only', async () => {
  const cameras = { a: { entrance: true }, b: {} };
  const { observations, truth } = await generateWorld(
    hall({ cameras, walkers: { residents: 0, arrivalsPerHour: 120 } }),
    1,
  );
  const visits = [...groupBy(observations, ({ id }) => truth.get(id)).values()].filter(
    (walk) => walk[0].enter > 150 && walk.at(-1)!.leave < 1050,
  );
  expect(visits.length).toBeGreaterThan(15);
  expect(new Set(visits.flatMap((walk) => [walk[0].camera, walk.at(-1)!.camera]))).toEqual(new Set('a'));
});

test('a dim camera gives darker histograms, and look-alikes give nearer descriptors', async () => {
  const dim = await generateWorld(hall({ cameras: { a: {}, b: { brightness: 0.4 } } }), 1, {
    histograms: true,
  });
  const [light, dark] = ['a', 'b'].map((name) =>
    mean(
      dim.observations
        .filter(({ camera }) => camera === name)
        .flatMap((each) => colourMeans(each.histograms!)),
    ),
  );
  expect(dark / light).toBeLessThan(0.6);
  const [apart, alike] = await Promise.all(
    [0, 1].map(async (lookAlikes) => {
      const { observations } = await generateWorld(hall({ walkers: { lookAlikes } }), 1);
      return mean(observations.slice(1).map((each, i) => distance(each, observations[i])));
    }),
  );
  expect(alike).toBeLessThan(0.85 * apart);
});

test("real crops stand in for figures, and each walker keeps one person's", async () => {
  const crops = openCropLibrary(writeCrops(scratchFolder(), 1, 6));
  const { observations, truth } = await generateWorld(hall({ minutes: 10 }), 1, { crops });
  const drawn = await generateWorld(hall({ minutes: 10 }), 1);
  const atA = observations.filter(({ camera }) => camera === 'a');
  const nearest = (own: Observation) => {
    const distances = atA.map((other) => (other === own ? Infinity : distance(own, other)));
    return atA[distances.indexOf(Math.min(...distances))];
  };
  expect(atA.filter((own) => truth.get(nearest(own).id) !== truth.get(own.id))).toEqual([]);
  expect(distance(observations[0], drawn.observations[0])).toBeGreaterThan(0.1);
  const { run, training } = splitForTraining(crops);
  expect([run.length, training.length, new Set([...run, ...training]).size]).toEqual([3, 3, 6]);
});

test.each([campus, office])(
  'hard looks give $name the rank-1 of real crops, on the same walks',
  async (scenario) => {
    const hard = { ...scenario, looks: 'hard' as const };
    const worlds = await Promise.all([1, 2, 3].map((seed) => generateWorld(hard, seed)));
    const ranks = worlds.map(({ observations, truth }) => {
      const labels = observations.map(({ id, camera }) => ({
        person: Number(truth.get(id)!.slice(1)),
        camera: camera.charCodeAt(0),
      }));
      return scoreRanking(
        observations.map(({ appearance }) => appearance!.values),
        labels,
      ).rank1;
    });
    expect(mean(ranks)).toBeGreaterThan(0.6);
    expect(mean(ranks)).toBeLessThan(0.85);
    const easy = await generateWorld(scenario, 1, { appearance: false });
    expect(worlds[0].observations.map((each) => ({ ...each, appearance: undefined }))).toEqual(
      easy.observations,
    );
  },
);

test('a run past the limits is refused from its settings alone', () => {
  expect(refusal(() => checkSize({ ...grid(5000), minutes: 600 }))).toMatch(
    /observations are over the limit of 200000/,
  );
  expect(refusal(() => checkSize(hall({ walkers: { residents: 300 } })))).toMatch(
    /150 people .* limit is 100/,
  );
  expect(() => checkSize(grid(5000))).not.toThrow();
});
