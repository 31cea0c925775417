import { beforeAll, describe, expect, it } from 'vitest';
import { handoversOf, runStoredSite } from '../../../bench/learning/stored-site.js';
import { edgeSeconds } from '../../../coordinator-free/learning/edges.js';
import { fitSiteModel } from '../../../coordinator-free/learning/fit-site.js';
import { Random } from '../../../math/random.js';
import { cameraModelSchema } from '../../../protocol/camera-model.js';
import { costsAt, randomDescriptor, seenBy, siteOf, observationAt, walk } from '../../support/hallway.js';

const YEAR_SECONDS = 365 * 86_400;
const linking = { silenceSeconds: 300 };
const hall = siteOf({ ab: 30, bc: 30 }, linking);
const [anna, ben] = [101, 102].map((seed) => randomDescriptor(new Random(seed)));
const personAt = (camera, enter, descriptor) =>
  observationAt(camera, enter, { appearance: seenBy(camera, descriptor) });

/** A person every 20 s or so, from one minute until another. */
function people(from, until, options = {}) {
  return walk(hall, { withAppearance: true, people: 4 * (until - from), seed: from + 1, ...options })
    .observations.map((seen) => ({
      ...seen,
      id: `${from}-${seen.id}`,
      enter: seen.enter + 60 * from,
      leave: seen.leave + 60 * from,
    }))
    .filter(({ leave }) => leave < 60 * until);
}

const until = (minute, more = {}) => ({ from: 0, until: minute, ...more });
const from = (minute, more = {}) => ({ from: minute, until: Infinity, ...more });
const restartAt = (minute, more = {}) => [until(minute), from(minute + 0.2, more)];

function run(observations, minutes, runs = {}, { site = hall, ends = false, learners = ['b', 'x'] } = {}) {
  const outcomes = runStoredSite(site, observations, {
    minutes,
    ends,
    learners,
    runs: (camera) => runs[camera],
  });
  for (const { learnt } of Object.values(outcomes)) if (learnt) cameraModelSchema.parse(learnt);
  return outcomes;
}

/** The costs of a usual walk from `other`: by time alone, for one person, and for two. */
const costsOf = ({ costs, learnt: { camera } }, other, gapSeconds = 30) => [
  costs.linkCost(observationAt(other, 0), observationAt(camera, 4 + gapSeconds)),
  costs.linkCost(personAt(other, 0, anna), personAt(camera, 4 + gapSeconds, anna)),
  Math.min(0, costs.linkCost(personAt(other, 0, anna), personAt(camera, 4 + gapSeconds, ben))),
];

function expectToKnow(outcome, other, gapSeconds = 30) {
  const [unseen, same, different] = costsOf(outcome, other, gapSeconds);
  expect(unseen).toBeLessThan(-3);
  expect(same).toBeLessThan(unseen - 2);
  expect(different).toBeGreaterThan(unseen + 2);
}

describe('a restart at 195 of 200 minutes', () => {
  const observations = people(0, 200, { route: (person) => ['abc', 'abc', 'abc', 'a', 'c'][person % 5] });

  const once = restartAt(195);
  let steady;
  beforeAll(() => void (steady = run(observations, 200, {}, { ends: true, learners: ['a', 'b'] })));

  it.each([
    ['one camera restarts', { b: once }],
    ['all restart', { a: once, b: once, c: once }],
    [
      'one restarts again and again',
      { b: [until(60), { from: 60.2, until: 194 }, { from: 194.2, until: 195 }, from(195.2)] },
    ],
  ])('loses next to nothing when %s', (_, runs) => {
    const restarted = run(observations, 200, runs, { ends: true, learners: ['a', 'b'] });
    for (const camera of 'ab')
      expect(handoversOf(restarted[camera])).toBeGreaterThan(0.95 * handoversOf(steady[camera]));
  });

  it('keeps four fifths with the neighbours away, though it restarts twice', () => {
    const b = [until(195, { released: true }), { from: 195.2, until: 197 }, from(197.2)];
    const restarted = run(observations, 200, { a: [until(195)], b, c: [until(195)] }).b;
    expect(handoversOf(restarted)).toBeGreaterThan(0.8 * handoversOf(steady.b));
    expectToKnow(restarted, 'a');
  });
});

it.each([25, 32, 40])(
  'what is stored after %d minutes rests on nearly all that was seen by then',
  (minutes) => {
    const site = siteOf({ ax: 30, bx: 30, xc: 30, xd: 30 }, linking);
    const observations = people(0, minutes, { route: (person) => (person % 2 ? 'axc' : 'bxd') });
    const all = run(observations, minutes, {}, { site, ends: true }).x;
    expect(handoversOf(run(observations, minutes, {}, { site }).x)).toBeGreaterThan(0.85 * handoversOf(all));
  },
);

describe('beside neighbours that resend only their recent observations', () => {
  const released = { a: [from(0, { released: true })], c: [from(0, { released: true })] };

  it('a restart keeps what was learnt', () => {
    const observations = people(0, 130);
    const before = run(observations, 100).b;
    const { b } = run(observations, 130, { ...released, b: restartAt(100) });
    expect(handoversOf(b)).toBeGreaterThanOrEqual(0.9 * handoversOf(before));
    expect(costsOf(b, 'a')[0]).toBeCloseTo(costsOf(before, 'a')[0], 0);
  });

  it('a travel time that really changes is followed before memory has turned over', () => {
    const observations = [...people(0, 100), ...people(101, 180, { gapSeconds: 70 })];
    const { b } = run(observations, 180, { ...released, b: [until(100), from(125)] });
    expectToKnow(b, 'a', 70);
  });

  it('a path that people stop taking is given up', () => {
    // A fit soon after the restart may still hold the old handovers, and memory must turn over after that one.
    const apart = [...people(61, 320, { route: () => 'bc' }), ...people(62, 320, { route: () => 'a' })];
    const { b } = run([...people(0, 60), ...apart], 320, { ...released, b: restartAt(60) });
    expect(handoversOf(b, 'a')).toBeLessThan(60);
    expect(handoversOf(b, 'c')).toBeGreaterThan(300);
  });
});

describe('one neighbour away for longer than memory lasts', () => {
  // Meanwhile the other edge gets slower.
  const observations = [...people(0, 60), ...people(61, 300, { gapSeconds: 45 })];

  it.each([
    ['with no restart', undefined],
    ['through a restart', restartAt(200)],
  ])(
    'keeps its edge, calibration and routes %s, while the other edge goes on being learnt',
    (_, restarts) => {
      const before = run(observations, 60).b;
      const { b } = run(observations, 300, { a: [until(60)], b: restarts });
      expect(handoversOf(b, 'a')).toBeGreaterThanOrEqual(0.9 * handoversOf(before, 'a'));
      expectToKnow(b, 'a');
      expect(Math.abs(costsOf(b, 'a')[0] - costsOf(before, 'a')[0])).toBeLessThan(1);
      expect(b.learnt.routes).toContainEqual(expect.objectContaining({ before: 'a', after: 'c' }));
      expect(edgeSeconds(b.learnt.passages, 'b', 'c')).toBeCloseTo(45, 0);
    },
  );

  it('is learnt from again when it comes back', () => {
    const { b } = run(observations, 300, { a: [until(60), from(275)] });
    expectToKnow(b, 'a', 45);
  });
});

it('keeps second-order routes through a restart with one neighbour away', () => {
  const site = siteOf({ ax: 30, bx: 30, xc: 30, xd: 30 }, linking);
  const observations = people(0, 160, { route: (person) => (person % 2 ? 'axc' : 'bxd') });
  const { costs } = run(observations, 160, { c: [until(60)], x: restartAt(150) }, { site }).x;
  const route = (start, end) =>
    costs.pairCost(observationAt(start, 0), observationAt('x', 34), observationAt(end, 68));
  expect(route('a', 'd') - route('a', 'c')).toBeGreaterThan(2);
  expect(route('b', 'c') - route('b', 'd')).toBeGreaterThan(2);
});

describe('a changed site', () => {
  const site = siteOf({ ab: 30, bc: 30, bd: undefined }, linking);
  const observations = [...people(0, 100), ...people(101, 125, { route: () => 'dbc' })];
  let before;
  beforeAll(() => void (before = run(observations, 100).b));

  it.each([
    ['added', { ab: 30, bc: 30, bd: undefined }],
    ['renamed', { ab: 30, bd: 30 }],
    ['removed', { ab: 30 }],
  ])('keeps the other edge when a neighbour is %s', (_, edges) => {
    const changed = siteOf(edges, linking);
    const old = [until(100, { site: hall })];
    const runs = { a: old, b: [...old, from(100.2, { site: changed })], c: old, d: [] };
    const { b } = run(observations, 105, runs, { site });
    expect(handoversOf(b, 'a')).toBe(handoversOf(before, 'a'));
    expectToKnow(b, 'a');
    expect(
      b.costs
        .snapshot()
        .views.map(({ camera }) => camera)
        .sort(),
    ).toEqual(Object.keys(changed.cameras).sort());
  });

  it('learns a new edge within minutes, as well as if it had always been there', () => {
    const restarts = [until(100, { site: hall }), from(100.2)];
    const { b } = run(
      observations,
      125,
      { a: [restarts[0]], b: restarts, c: restarts, d: [from(100.2)] },
      { site },
    );
    expect(handoversOf(b, 'd')).toBeGreaterThan(25);
    expectToKnow(b, 'd');
    expectToKnow(b, 'a');
    const share = b.learnt.passages.find((passage) => passage.from === 'd').entryShare;
    expect(Math.max(...share)).toBeGreaterThan(0.5);
  });

  it('learns an edge afresh if its travelSeconds is now another, and keeps it if that only got closer', () => {
    const changed = siteOf({ ab: 90, bc: 31 }, linking);
    const slower = people(101, 112, { route: () => 'ab', gapSeconds: 80 });
    const runs = {
      a: restartAt(100, { site: changed }),
      b: restartAt(100, { site: changed }),
      c: [until(100)],
    };
    const soon = run(observations, 101, runs).b;
    expect(edgeSeconds(soon.costs.snapshot().passages, 'a', 'b')).toBeGreaterThan(70);
    expect(soon.notices).toContainEqual(expect.stringMatching(/between b and a has changed/));
    const { b } = run([...people(0, 100), ...slower], 112, runs);
    expect(Math.abs(edgeSeconds(b.learnt.passages, 'a', 'b') - 80)).toBeLessThan(4);
    expect(handoversOf(b, 'c')).toBeGreaterThanOrEqual(0.9 * handoversOf(before, 'c'));
  });

  it('uses a site model for the edges that it has, and learns and keeps the one that it lacks', () => {
    const model = fitSiteModel(hall, people(0, 60));
    const walks = people(0, 30, { route: () => 'dbc', gapSeconds: 40 });
    const restarts = [until(28, { model }), from(28.2, { model })];
    const { b } = run(walks, 30, { b: restarts, d: [until(28)] }, { site });
    const given = (passages) =>
      JSON.stringify(passages.filter((passage) => passage.from !== 'd' && passage.to !== 'd'));
    expect(given(b.learnt.passages)).toEqual(given(model.cameras[1].passages));
    expectToKnow(b, 'a');
    expectToKnow(b, 'd', 40);
    expect(b.notices).toContainEqual(expect.stringMatching(/does not cover b's edge to d/));
  });
});

it("the paper's costs keep the travel times that were learnt for them", () => {
  const site = siteOf({ ab: undefined, bc: undefined }, { ...linking, costs: 'paper' });
  const observations = people(0, 260, { gapSeconds: 60 });
  const hear = (costs, heard) => {
    for (const seen of heard) {
      costs.remember(seen);
      costs.learn(false);
    }
    return costs;
  };
  const early = observations.filter(({ enter }) => enter < 1800);
  const late = observations.filter(({ enter, camera }) => enter >= 1800 && camera !== 'a');
  const costs = hear(costsAt('b', site), early);
  const restarted = costsAt('b', site, { learnt: costs.snapshot() });
  costs.noteOutage('a', 1800, Infinity);
  for (const model of [costs, restarted])
    expect(hear(model, late).window('a').maxSeconds / 4).toBeCloseTo(60, -0.5);
});

it.each([
  ['one camera boots an hour ahead', 'b', 3600],
  ['one camera boots 40 s behind', 'b', -40],
  ['all boot in 1970', 'abc', -50 * YEAR_SECONDS],
  ['all boot an hour ahead', 'abc', 3600],
])(
  'old and new are learnt from together when %s, once that is corrected',
  (_, cameras, clockAheadSeconds) => {
    const observations = people(0, 60);
    const restarts = [...cameras].map((camera, i) => [
      camera,
      restartAt(40, { clockAheadSeconds, corrected: 45 + i }),
    ]);
    const { b } = run(observations, 60, Object.fromEntries(restarts), { ends: true, learners: [...'abc'] });
    const seen = observations.filter(({ camera }) => camera === 'b').length;
    expect(handoversOf(b, 'a')).toBeGreaterThan(0.9 * seen);
    expect(edgeSeconds(b.learnt.passages, 'a', 'b')).toBeCloseTo(30, 0);
  },
);

describe('a store with observations from another time', () => {
  const observations = [...people(0, 288), ...people(288, 315, { gapSeconds: 70 })];
  let before;
  beforeAll(() => void (before = run(observations, 150).b));

  describe.each([
    ['before a long stop', 0],
    ['1970', -50 * YEAR_SECONDS],
    ['a year ahead', YEAR_SECONDS],
  ])('from %s', (_, clockAheadSeconds) => {
    const b = [until(150, { clockAheadSeconds }), from(290)];

    it('does not spoil what was learnt', () => {
      const late = [from(200)];
      const soon = run(observations, 292, { a: [until(150), ...late], b, c: [until(150), ...late] }).b;
      expect(handoversOf(soon)).toBeGreaterThanOrEqual(0.9 * handoversOf(before));
      expectToKnow(soon, 'a');
    });

    it('does not stop learning, or distort the rates', () => {
      const later = run(observations, 315, { b }).b;
      expectToKnow(later, 'a', 70);
      for (const { staysPerSecond } of later.learnt.views) expect(20 * staysPerSecond).toBeCloseTo(1, 0);
    });
  });
});
