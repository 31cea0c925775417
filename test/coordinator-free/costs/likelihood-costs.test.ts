import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random } from '../../../math/random.js';
import { cameraModelSchema } from '../../../protocol/camera-model.js';
import {
  costsAt,
  LEFT,
  MIDDLE,
  randomDescriptor,
  RIGHT,
  seenBy,
  siteOf,
  observationAt,
  costsLearntFrom,
  walk,
} from '../../support/hallway.js';

const site = siteOf({ ab: undefined, bc: undefined });
const [anna, ben] = [101, 102].map((seed) => randomDescriptor(new Random(seed)));
const personAt = (camera: string, enter: number, descriptor: Float32Array, more = {}) =>
  observationAt(camera, enter, { appearance: seenBy(camera, descriptor), ...more });

describe('before anything is learnt', () => {
  const costs = costsAt('b', siteOf({ ab: 10, bc: 10 }));

  it('offers a link at the stated travel time, and none far from it', () => {
    expect(costs.linkCost(observationAt('a', 0), observationAt('b', 14))).toBeLessThan(0);
    expect(costs.linkCost(observationAt('a', 0), observationAt('b', 200))).toBe(Infinity);
  });

  it('joins a track that broke, but not two people in view at once', () => {
    const broken = observationAt('b', 0, { leaveBox: MIDDLE });
    expect(costs.linkCost(broken, observationAt('b', 4.5, { enterBox: MIDDLE }))).toBeLessThan(0);
    expect(costs.linkCost(broken, observationAt('b', 2, { enterBox: MIDDLE }))).toBe(Infinity);
  });

  it('says once that it has too little data', () => {
    const thin = costsLearntFrom('b', site, [observationAt('a', 0), observationAt('b', 30)]);
    expect(thin.takeNotices()).toEqual([
      expect.stringMatching(/Too little data.* b and a or c.*priors.*travelSeconds/),
    ]);
    thin.remember(observationAt('c', 60));
    thin.learn(true);
    expect(thin.takeNotices()).toEqual([]);
  });
});

describe('with no labels', () => {
  const { observations } = walk(site, { withAppearance: true });
  const costs = costsLearntFrom('b', site, observations);

  it('prefers the usual travel time', () => {
    const usual = costs.linkCost(observationAt('a', 0), observationAt('b', 34));
    expect(usual).toBeLessThan(-3);
    expect(costs.linkCost(observationAt('a', 0), observationAt('b', 19))).toBeGreaterThan(usual + 3);
    expect(costs.takeNotices()).toEqual([]);
  });

  it('learns which exits lead nowhere', () => {
    const back = { enterBox: RIGHT, leaveBox: LEFT };
    const leavers = walk(site, { route: () => 'a', seed: 2 }).observations.map((seen) => ({
      ...seen,
      ...back,
    }));
    const both = costsLearntFrom('b', site, [...observations, ...leavers]);
    const usual = both.linkCost(observationAt('a', 0), observationAt('b', 34));
    expect(both.linkCost(observationAt('a', 0, back), observationAt('b', 34))).toBeGreaterThan(usual + 3);
  });

  it("knows new people again through each camera's colour cast", () => {
    const same = costs.linkCost(personAt('a', 0, anna), personAt('b', 34, anna));
    const unseen = costs.linkCost(observationAt('a', 0), observationAt('b', 34));
    expect(same).toBeLessThan(unseen - 2);
    expect(costs.linkCost(personAt('a', 0, anna), personAt('b', 34, ben))).toBeGreaterThan(unseen + 2);
  });

  it('charges a pair whose predecessor and successor differ in appearance', () => {
    const pair = (descriptor: Float32Array) =>
      costs.pairCost(personAt('a', 0, anna), observationAt('b', 34), personAt('c', 68, descriptor));
    expect(pair(ben)).toBeGreaterThan(pair(anna) + 1);
  });

  it('gives the same model whatever the order of arrival, and with repeats', () => {
    const shuffled = new Random(3).shuffle([...observations, ...observations]);
    expect(costsLearntFrom('a', site, shuffled).snapshot()).toEqual(
      costsLearntFrom('a', site, observations).snapshot(),
    );
  });

  it('prices alike after a restart from its stored model', () => {
    const restarted = costsAt('b', site, { learnt: JSON.parse(JSON.stringify(costs.snapshot())) });
    for (const observation of observations.slice(0, 20)) restarted.remember(observation);
    expect(restarted.learn(false)).toBe(false);
    const link = [personAt('a', 0, anna), personAt('b', 34, anna)] as const;
    expect(restarted.linkCost(...link)).toBe(costs.linkCost(...link));
  });

  it.each([
    ['of another version', () => ({ ...(costs.snapshot() as object), version: 99 })],
    ['of another camera', () => costsLearntFrom('a', site, observations).snapshot()],
    ['that is damaged', () => 'rubbish'],
  ])('learns afresh from a stored model %s, and says so', (_, learnt) => {
    expect(costsAt('b', site, { learnt: learnt() }).takeNotices()).toEqual([
      expect.stringContaining('learns afresh'),
    ]);
  });

  it('does not compare descriptors that differ, and says so once', () => {
    const other = (values: Float32Array) => ({ appearance: { descriptor: 'other', values } });
    const mixed = observations.map((seen) =>
      seen.camera === 'a' ? { ...seen, ...other(seen.appearance!.values) } : seen,
    );
    const confused = costsLearntFrom('b', site, mixed);
    expect(confused.takeNotices()).toEqual([
      expect.stringMatching(/^a describes people with "other".*not compared/),
    ]);
    expect(confused.linkCost(observationAt('a', 0, other(ben)), personAt('b', 34, anna))).toBe(
      confused.linkCost(observationAt('a', 0), observationAt('b', 34)),
    );
  });
});

it('learns second-order routes that the exit zones do not show', () => {
  const cross = siteOf({ ax: 30, bx: 30, xc: 30, xd: 30 });
  const { observations } = walk(cross, {
    route: (person) => (person % 2 ? 'axc' : 'bxd'),
    withAppearance: true,
  });
  const costs = costsLearntFrom('x', cross, observations);
  const route = (from: string, to: string) =>
    costs.pairCost(observationAt(from, 0), observationAt('x', 34), observationAt(to, 68));
  expect(route('a', 'd') - route('a', 'c')).toBeGreaterThan(2);
  expect(route('b', 'c') - route('b', 'd')).toBeGreaterThan(2);
});

describe('someone who comes back', () => {
  const cost = (camera: string, awaySeconds: number, linking = {}, route?: (person: number) => string) => {
    const hall = siteOf({ ab: 30, bc: 30 }, linking);
    const costs = costsLearntFrom(camera, hall, walk(hall, { withAppearance: true, route }).observations);
    const back = personAt(camera, 4 + awaySeconds, anna, { enterBox: RIGHT, leaveBox: LEFT });
    return costs.linkCost(personAt(camera, 0, anna), back);
  };

  it('from off the site is a new visit after returnSeconds', () => {
    expect(cost('c', 7)).toBeLessThan(0);
    expect(cost('c', 12)).toBe(Infinity);
    expect(cost('c', 12, { returnSeconds: 60 })).toBeLessThan(0);
  });

  it('from where most people leave the site has left it, though some go on from there', () => {
    const route = (person: number) => (person % 3 ? 'abc' : 'abcb');
    expect(cost('c', 12, {}, route)).toBe(Infinity);
    expect(cost('c', 12, { returnSeconds: 60 }, route)).toBeLessThan(0);
  });

  it('from a gap between cameras has not left', () => {
    expect(cost('b', 12)).toBeLessThan(0);
  });
});

describe('a link past a camera', () => {
  const hall = siteOf({ ab: 30, bc: 30 });
  const { observations } = walk(hall, { withAppearance: true });
  const link = [personAt('a', 5000, anna), personAt('c', 5068, anna)] as const;

  it('is offered, and is cheaper while that camera is down', () => {
    const costs = costsLearntFrom('c', hall, observations);
    const whileUp = costs.linkCost(...link);
    expect(whileUp).toBeLessThan(0);
    costs.noteOutage('b', 4000, Infinity);
    expect(costs.linkCost(...link)).toBeLessThan(whileUp - 3);
    costs.noteOutage('b', 4000, 4500);
    expect(costs.linkCost(...link)).toBe(whileUp);
  });

  it('is not offered with skipCameras off', () => {
    const costs = costsLearntFrom('c', siteOf({ ab: 30, bc: 30 }, { skipCameras: false }), observations);
    expect(costs.linkCost(...link)).toBe(Infinity);
  });
});

describe.each([-3600, 1.8e9])('when the clock is stepped by %d s', (seconds) => {
  const hall = siteOf({ ab: 30, bc: 30 });
  const { observations } = walk(hall, { withAppearance: true });
  const moved = (seen) => ({ ...seen, enter: seen.enter + seconds, leave: seen.leave + seconds });

  it('learns as if it had been steady, and leaves the observations it was given alone', () => {
    const costs = costsAt('c', hall);
    for (const seen of observations.slice(0, 90)) costs.remember(Object.freeze({ ...seen }));
    costs.shiftTimes(seconds);
    for (const seen of observations.slice(60)) costs.remember(moved(seen));
    costs.learn(true);
    const steady = costsLearntFrom('c', hall, observations);
    const link = [personAt('b', 0, anna), personAt('c', 34, anna)] as const;
    expect(costs.snapshot().observations).toBe(steady.snapshot().observations);
    expect(costs.linkCost(...link)).toBeCloseTo(steady.linkCost(...link), 3);
  });

  it('moves its outages', () => {
    const costs = costsLearntFrom('c', hall, observations);
    const link = [personAt('a', 5000, anna), personAt('c', 5068, anna)];
    costs.noteOutage('b', 4900, 5200);
    const whileDown = costs.linkCost(link[0], link[1]);
    costs.shiftTimes(seconds);
    expect(costs.linkCost(moved(link[0]), moved(link[1]))).toBeCloseTo(whileDown, 3);
  });
});

it('learns a storable model and never prices NaN, whatever the observations', () => {
  const part = fc.constantFrom(0, 1e-6, 0.3, 0.5, 1);
  const box = fc.option(fc.tuple(part, part, part, part), { nil: undefined });
  const speed = fc.constantFrom(0, -0.2, 50);
  const velocity = fc.option(fc.tuple(speed, speed), { nil: undefined });
  const values = fc.array(fc.constantFrom(0, 1, -1e18, 1e-20), { minLength: 3, maxLength: 3 });
  const record = fc.record({
    camera: fc.constantFrom('a', 'b', 'c'),
    enter: fc.oneof(fc.nat(60), fc.constant(1.8e9)),
    seconds: fc.constantFrom(0, 0.01, 4, 1e5),
    enterBox: box,
    leaveBox: box,
    enterVelocity: velocity,
    leaveVelocity: velocity,
    appearance: fc.option(
      values.map((list) => ({ descriptor: 'd', values: Float32Array.from(list) })),
      { nil: undefined },
    ),
  });
  const property = fc.property(
    fc.array(record, { maxLength: 40, size: 'max' }),
    fc.constantFrom('a', 'b'),
    (records, camera) => {
      const list = records.map((rest, i) => ({ ...rest, id: `o${i}`, leave: rest.enter + rest.seconds }));
      const costs = costsLearntFrom(camera, site, list);
      cameraModelSchema.parse(JSON.parse(JSON.stringify(costs.snapshot())));
      for (const to of list.filter((seen) => seen.camera === camera)) {
        const links = list.map((from) => costs.linkCost(from, to));
        expect(links.filter((cost) => !(cost === Infinity || (cost < 0 && cost > -Infinity)))).toEqual([]);
        expect(list.map((from) => costs.pairCost(from, to, list[0])).every(Number.isFinite)).toBe(true);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 100 });
});
