import { expect, test } from 'vitest';
import type { Observation } from '../../../protocol/observation.js';
import { createSite } from '../../../files/load-site.js';
import {
  fitCorrelationModel,
  linkByCorrelationClustering,
} from '../../../sim/baselines/correlation-clustering.js';
import { scoreIdentities } from '../../../evaluation/score-identities.js';
import { campus } from '../../../sim/world/built-in.js';
import { generateWorld } from '../../../sim/world/world.js';

const { edges } = createSite({
  name: 'corridor',
  cameras: { a: {}, b: {}, c: {}, island: {} },
  edges: [{ between: ['a', 'b'] }, { between: ['b', 'c'] }],
});

/** Five seconds in view. Each person's descriptor is a unit vector along an axis of their own. */
function observationOf(person: number, camera: string, enter: number, hasAppearance = true): Observation {
  const values = Float32Array.from({ length: 8 }, (_, i) => Number(i === person));
  const appearance = hasAppearance ? { descriptor: 'test', values } : undefined;
  return { id: `${person}${camera}${enter}`, camera, enter, leave: enter + 5, appearance };
}

/** Ten seconds in each blind gap. */
const walk = (person: number, cameras: string, start: number, hasAppearance = true) =>
  [...cameras].map((camera, i) => observationOf(person, camera, start + 15 * i, hasAppearance));

const training = [0, 1, 2, 3, 4, 5].flatMap((person) => walk(person, 'abcba', 23 * person));
const model = fitCorrelationModel(training, new Map(training.map(({ id }) => [id, id[0]])), edges);

function identitiesOf(observations: Observation[]) {
  const identities = linkByCorrelationClustering(observations, edges, model);
  return observations.map(({ id }) => identities.get(id));
}

test('the appearance threshold lies halfway between the mean distances of same and different people', () => {
  expect(model.appearanceThreshold).toBeCloseTo(Math.SQRT2 / 2, 6);
});

test('two who walk together are told apart by appearance, through many windows and in any order', () => {
  const route = 'abcb'.repeat(6);
  const observations = [...walk(0, route, 0), ...walk(1, route, 0.5)].reverse();
  expect(identitiesOf(observations)).toEqual(observations.map(({ id }) => (id[0] === '0' ? '0a0' : '1a0.5')));
});

test('with no appearance, travel times link people', () => {
  const observations = [...walk(0, 'abc', 0, false), ...walk(1, 'abc', 7, false)];
  expect(identitiesOf(observations)).toEqual(['0a0', '0a0', '0a0', '1a7', '1a7', '1a7']);
});

test('someone whom a camera misses is linked over it', () => {
  expect(identitiesOf([observationOf(0, 'a', 0), observationOf(0, 'c', 30)])).toEqual(['0a0', '0a0']);
});

test.each([
  ['are in view at once', observationOf(0, 'a', 2)],
  ['are too far apart to walk', observationOf(0, 'c', 6)],
  ['have no path of edges between them', observationOf(0, 'island', 15)],
  ['are more than a window apart', observationOf(0, 'a', 200)],
])('look-alikes who %s remain two people', (_, lookAlike) => {
  expect(identitiesOf([observationOf(0, 'a', 0), lookAlike])).toEqual(['0a0', lookAlike.id]);
});

test('on a simulated campus, a model from another run keeps most handovers', async () => {
  const [fitted, world] = [await generateWorld(campus, 1), await generateWorld(campus, 2)];
  const campusModel = fitCorrelationModel(fitted.observations, fitted.truth, fitted.site.edges);
  const identities = linkByCorrelationClustering(world.observations, world.site.edges, campusModel);
  const rows = world.observations.map((one) => ({
    ...one,
    observation: one.id,
    identity: identities.get(one.id)!,
    previous: null,
  }));
  const { handovers, handoversKept } = scoreIdentities(rows, world.truth);
  expect(handoversKept / handovers).toBeGreaterThan(0.8);
});
