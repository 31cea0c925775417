import { expect, test } from 'vitest';
import { Correlator } from '../../../../agent/trackers/cluster/correlation.js';
import { fitQuadratic } from '../../../../agent/trackers/cluster/polynomial.js';
import { spaceTimeGroups } from '../../../../agent/trackers/cluster/space-time-groups.js';
import { Random } from '../../../../math/random.js';
import { BLUE, drawWalkers, follow, strayPx, ticks, type Walker } from '../../../support/drawn-walkers.js';

const SCALE = { threshold: 1, thresholdPerSecond: 0 };
const point = (timeSeconds: number, centreX: number, velocityX = 0, colour?: number) => ({
  timeSeconds,
  centreX,
  centreY: 0,
  heightPx: 100,
  velocityX,
  velocityY: 0,
  colours: colour === undefined ? undefined : { indices: Uint16Array.of(colour), values: Float32Array.of(1) },
});

test('motion evidence comes from the errors of predicting both ways, and forbids what nobody can walk', () => {
  const correlate = (later: ReturnType<typeof point>) =>
    new Correlator().correlate(point(0, 0, 50), later, SCALE);
  const perfect = correlate(point(1, 50, 50));
  expect(perfect).toBeGreaterThan(0);
  // 10 pixels off forwards and 30 backwards, of a threshold of 100.
  expect(correlate(point(1, 60, 30)) / perfect).toBeCloseTo(0.6, 12);
  expect(correlate(point(1, -50, 50))).toBeLessThan(0);
  expect(correlate(point(1, 300, 50))).toBe(-Infinity);
});

test('appearance counts for and against once its threshold is learnt', () => {
  const correlator = new Correlator();
  const evidence = () =>
    [1, 2].map(
      (colour) =>
        correlator.correlate(point(0, 0, 0, 1), point(0, 0, 0, colour), SCALE) -
        correlator.correlate(point(0, 0), point(0, 0), SCALE),
    );
  expect(evidence()).toEqual([0, 0]);
  for (const colour of [1, 1, 1, 2, 2, 2])
    correlator.learn(point(0, 0, 0, 1), point(0, 0, 0, colour), colour === 1);
  expect(evidence().map(Math.sign)).toEqual([1, -1]);
});

test('space-time groups are those of merging the closest two, again and again', () => {
  for (let seed = 0; seed < 30; seed++) {
    const random = new Random(seed);
    const points = Array.from({ length: random.below(20) }, (_, id) => ({
      id,
      centreX: random.next(),
      centreY: random.next(),
    }));
    const count = 1 + random.below(5);
    let groups = points.map((one) => [one]);
    while (groups.length > count) {
      const [{ a, b }] = groups
        .flatMap((a, i) =>
          groups.slice(0, i).map((b) => ({
            a,
            b,
            gap: Math.min(
              ...a.flatMap((p) => b.map((q) => Math.hypot(p.centreX - q.centreX, p.centreY - q.centreY))),
            ),
          })),
        )
        .sort((x, y) => x.gap - y.gap);
      groups = [...groups.filter((group) => group !== a && group !== b), [...a, ...b]];
    }
    const names = (all: typeof groups) =>
      all
        .map((group) =>
          group
            .map(({ id }) => id)
            .sort()
            .join(),
        )
        .sort();
    expect(names(spaceTimeGroups(points, count))).toEqual(names(groups));
  }
});

test('the quadratic fit keeps a parabola and removes a cubic wobble', () => {
  const times = [0, 1, 2, 3, 4];
  const parabola = times.map((time) => 3 + 2 * time + (time - 2) ** 2);
  const wobble = [-1, 2, 0, -2, 1];
  const { values, slope } = fitQuadratic(
    times,
    parabola.map((value, i) => value + wobble[i]),
  );
  expect(values).toEqual(parabola.map((value) => expect.closeTo(value, 9)));
  expect(slope).toBeCloseTo(2, 9);
  expect(fitQuadratic([5], [7])).toEqual({ values: [7], slope: 0 });
});

test('a jittery walk through several windows is one track, and smoother than its detections', () => {
  const random = new Random(3);
  const steady: Walker = { leftAt: (seconds) => 10 + 10 * seconds };
  const jittery: Walker = { leftAt: (seconds) => steady.leftAt(seconds)! + random.pick([-3, 3]) };
  const { tracks } = follow('cluster', drawWalkers([jittery], ticks(27)));
  expect(tracks.map(({ boxes }) => boxes.length)).toEqual([270]);
  const errors = tracks[0].boxes.map((box) => strayPx({ boxes: [box] }, steady));
  expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeLessThan(1.5);
});

test('colour decides where motion cannot: two people meet unseen and turn back', () => {
  const offsetAt = (seconds: number) =>
    Math.abs(seconds - 6.95) < 1 ? undefined : 4 * Math.abs(seconds - 6.95);
  const walkers = [-1, 1].map((side): Walker => ({
    leftAt: (seconds) => offsetAt(seconds) && 150 + side * (5 + offsetAt(seconds)!),
    colour: side > 0 ? BLUE : undefined,
  }));
  const frames = drawWalkers(walkers, ticks(14));
  const endsOnLeft = (shown: typeof frames) =>
    follow('cluster', shown).tracks.map(({ boxes }) => boxes.at(-1)!.leftPx < 150);
  expect(endsOnLeft(frames)).toEqual([true, false]);
  expect(endsOnLeft(frames.map((frame) => ({ ...frame, image: undefined })))).toEqual([false, true]);
});

test('a trajectory shorter than a second is pruned, unless the next window extends it', () => {
  const seenUntil = (untilSeconds: number): Walker => ({
    leftAt: (seconds) => (seconds > 4.25 && seconds < untilSeconds ? 100 : undefined),
  });
  const startsOf = (walker: Walker) =>
    follow('cluster', drawWalkers([walker], ticks(12))).tracks.map(({ boxes }) => boxes[0].timeSeconds);
  expect(startsOf(seenUntil(5))).toEqual([]);
  expect(startsOf(seenUntil(7))).toEqual([4.3]);
});
