import fc from 'fast-check';
import { expect, test } from 'vitest';
import { walkedGrid } from '../../bench/walked-grid.js';
import { createSite } from '../../files/load-site.js';
import { snapshotOfRun } from '../../viewer/finished-run.js';
import { LiveSite } from '../../viewer/live/live-site.js';
import { openScene, observationsInView, updateScene } from '../../viewer/page/scene.js';
import { eventOf, statusOf } from './messages.js';

const DAY_SECONDS = 86_400;
const site = createSite({ name: 's', cameras: { a: { thumbnails: true }, b: {} }, retentionDays: 7 });
const overTheWire = <Value>(value: Value): Value => JSON.parse(JSON.stringify(value));
const jpegOf = (length: number) => Buffer.alloc(length).fill(Buffer.from([0xff, 0xd8]));

function start(maxObservations?: number) {
  const clock = { seconds: 1.8e9 };
  return { clock, live: new LiveSite(site, { maxObservations, clock: () => clock.seconds }) };
}

test('after three months it holds no more than after a week, and its counts miss nothing', () => {
  const { live, clock } = start(100);
  let scene = openScene(overTheWire(live.snapshot()));
  const sizes = [];
  for (let day = 0, person = 1e5; day < 90; day++) {
    for (let visit = 0; visit < 60; visit++, person++) {
      clock.seconds += DAY_SECONDS / 60;
      const [first, second] = [`a${person}`, `b${person}`];
      live.identity(eventOf(first, 'a', clock.seconds - 20));
      live.identity(
        eventOf(second, 'b', clock.seconds - 5, { identity: first, previous: first, previousCamera: 'a' }),
      );
      live.thumbnail('a', first, jpegOf(100));
      live.status(statusOf('a'));
      if (visit % 3 === 0) live.notice('warn', `Notice ${person}`);
      const update = live.takeUpdate(true);
      if (day === 0) scene = updateScene(scene, overTheWire(update));
    }
    sizes.push(JSON.stringify(live.snapshot()).length);
  }
  expect(sizes.at(-1)).toBeLessThan(1.01 * sizes[6]);
  expect(live.thumbnailOf('a100000')).toBeUndefined();
  expect(scene.held.observations.size).toBe(100);
  expect(scene.index.totals.flows).toMatchObject([{ from: 'a', to: 'b', final: 60 }]);
  expect(openScene(live.snapshot()).index.totals.flows).toMatchObject([{ final: 90 * 60 }]);
});

test('it keeps nobody for longer than the site does', () => {
  const { live, clock } = start();
  live.identity(eventOf('old', 'a', 0));
  clock.seconds += 6 * DAY_SECONDS;
  live.identity(eventOf('new', 'a', 10));
  expect(live.takeUpdate(true).forget).toBe(0);
  clock.seconds += 2 * DAY_SECONDS;
  live.takeUpdate(true);
  expect(live.snapshot().observations.map(({ id }) => id)).toEqual(['new']);
});

test('a page that follows updates holds what a page opened afresh does', () => {
  const step = fc.record({
    kind: fc.constantFrom('provisional', 'final', 'observation', 'thumbnail', 'update', 'reopen'),
    number: fc.nat(7),
    before: fc.nat(7),
  });
  const property = fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
    const { live } = start(3);
    let scene = openScene(overTheWire(live.snapshot()));
    for (const { kind, number, before } of [...steps, { kind: 'update' as const, number: 0, before: 0 }]) {
      const [id, camera, enter] = [`o${number}`, 'ab'[number % 2], 10 * number];
      const link = before < number && {
        identity: `o${before}`,
        previous: `o${before}`,
        previousCamera: 'ab'[before % 2],
      };
      if (kind === 'update') scene = updateScene(scene, overTheWire(live.takeUpdate(true)));
      else if (kind === 'reopen') scene = openScene(overTheWire(live.snapshot()));
      else if (kind === 'thumbnail') live.thumbnail(camera, id, jpegOf(10));
      else if (kind === 'observation') live.observation({ version: 1, id, camera, enter, leave: enter + 8 });
      else live.identity(eventOf(id, camera, enter, { state: kind, ...link }));
    }
    const { index } = openScene(overTheWire(live.snapshot()));
    expect([scene.index.all, scene.index.totals]).toEqual([index.all, index.totals]);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('an observation takes its exit from its own message and its identity from the final event, in either order', () => {
  const steps = [
    (live: LiveSite) => live.observation({ version: 1, id: 'o', camera: 'a', enter: 0, leave: 9 }),
    (live: LiveSite) => live.identity(eventOf('o', 'a', 0, { identity: 'ann' })),
    (live: LiveSite) => live.identity(eventOf('o', 'a', 0, { state: 'provisional' })),
  ];
  for (const order of [steps, steps.toReversed()]) {
    const { live } = start();
    for (const step of order) step(live);
    expect(live.snapshot().observations).toEqual([
      { id: 'o', camera: 'a', enter: 0, leave: 9, identity: 'ann' },
    ]);
  }
});

test('events that do not fit the site are left out, with a notice', () => {
  const { live } = start();
  live.identity(eventOf('mine', 'a', 0));
  live.identity(eventOf('mine', 'b', 100));
  live.identity(eventOf('late', 'b', 1e300));
  live.identity(eventOf('x'.repeat(1000), 'b', 0));
  live.identity(eventOf('stray', 'b', 0, { previous: 'p', previousCamera: 'elsewhere' }));
  live.learnt({ version: 1, camera: 'a', learnt: { version: 99 } });
  expect(live.snapshot()).toMatchObject({
    observations: [{ id: 'mine', camera: 'a' }],
    learnt: [],
    notices: [{ text: expect.stringContaining('Ignored an event from "b"') }],
  });
});

test('thumbnails are small JPEGs, and the oldest make room', () => {
  const { live } = start();
  live.thumbnail('a', 'page', Buffer.from('<html>'));
  live.thumbnail('a', 'huge', jpegOf(100_000));
  expect([live.thumbnailOf('page'), live.thumbnailOf('huge')]).toEqual([undefined, undefined]);
  live.thumbnail('a', 'o0', jpegOf(60_000));
  live.identity(eventOf('o0', 'a', 0));
  expect(live.snapshot().observations[0].thumbnail).toBeDefined();
  for (let number = 1; number < 600; number++) live.thumbnail('a', `o${number}`, jpegOf(60_000));
  expect([live.thumbnailOf('o0'), live.snapshot().observations[0].thumbnail]).toEqual([undefined, undefined]);
  expect(live.thumbnailOf('o599')).toHaveLength(60_000);
});

test('health names each trouble, and blames a camera for silence only while the site is heard', () => {
  const { live, clock } = start();
  const neighbours = [{ camera: 'b', connected: false, clockOffsetSeconds: -7 }];
  live.status(statusOf('a', { duplicate: true, peer: { neighbours } }));
  expect(live.takeUpdate(true).health).toMatchObject([
    {
      level: 'warning',
      problems: [
        'Another agent is using its name.',
        'It does not hear b.',
        'Its clock and that of b differ by 7.0 s.',
      ],
    },
  ]);
  for (const [connected, state] of [
    [true, 'Silent'],
    [false, 'Not heard'],
  ] as const) {
    live.status(statusOf('a'));
    clock.seconds += 21;
    expect(live.takeUpdate(connected)).toMatchObject({ health: [{ state }], solution: { gap: null } });
  }
});

test('a handover crosses the graph when it is first heard, and not again when it becomes final', () => {
  const { live } = start();
  let scene = openScene(live.snapshot());
  const link = { identity: 'ann', previous: 'ann', previousCamera: 'a' };
  const animations = [
    { state: 'provisional' as const },
    { state: 'provisional' as const, ...link },
    link,
  ].map((rest) => {
    live.identity(eventOf('o', 'b', 10, rest));
    scene = updateScene({ ...scene, animations: [] }, live.takeUpdate(true));
    return scene.animations.length;
  });
  expect(animations).toEqual([0, 1, 0]);
});

test('an observation whose exit message was lost is not in view for ever', () => {
  const { live, clock } = start();
  for (const id of ['lost', 'standing']) live.identity(eventOf(id, 'a', clock.seconds++));
  clock.seconds += 600;
  live.status(statusOf('a', { feed: { peopleInView: 1 } }));
  live.takeUpdate(true);
  expect([...observationsInView(openScene(live.snapshot()))].map(({ id }) => id)).toEqual(['standing']);
});

test('a report too large to draw in full still counts everything', () => {
  const run = walkedGrid(9, 500);
  const [whole, cut] = [500, 50].map((most) => openScene(snapshotOfRun(run, most)).index);
  const byCamera = ({ totals }: typeof whole) => new Map(totals.cameras);
  expect(cut.all).toEqual(whole.all.slice(-50));
  expect(byCamera(cut)).toEqual(byCamera(whole));
  expect(cut.totals.flows.reduce((sum, flow) => sum + flow.final, 0)).toBe(run.summary.counts.handovers);
});

test('a site that lists no edges shows those that its cameras discover, until both give one up', () => {
  const { live } = start();
  const hear = (camera, ...others) => {
    live.learnt({ version: 1, camera, learnt: { edges: others.map((other) => ({ camera: other })) } });
    return [live.takeRearranged(), live.snapshot().site.edges];
  };
  const edges = [{ between: ['a', 'b'] }];
  expect(hear('a')).toEqual([false, []]);
  expect(hear('b', 'a', 'elsewhere')).toEqual([true, edges]);
  expect(hear('b', 'a')).toEqual([false, edges]);
  expect(hear('a', 'b')[1]).toEqual(edges);
  expect(hear('b')[1]).toEqual(edges);
  expect(hear('a')).toEqual([true, []]);
});
