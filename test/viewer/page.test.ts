import { expect, onTestFinished, test, vi } from 'vitest';
import { layOut } from '../../viewer/page/graph/layout.js';
import { formatFullTime, parseTime, ticksOf } from '../../viewer/page/times.js';

const edgesOf = (count: number, to: (node: number) => number[]) =>
  Array.from({ length: count }, (_, node) =>
    to(node)
      .filter((other) => other >= 0)
      .map((other) => [node, other] as const),
  ).flat();

test.for([
  ['a corridor', 12, edgesOf(12, (node) => [node - 1])],
  ['a ring', 60, edgesOf(60, (node) => [(node + 1) % 60])],
  ['a star', 9, edgesOf(9, (node) => [node > 0 ? 0 : -1])],
  ['a grid', 1000, edgesOf(1000, (node) => [node % 32 > 0 ? node - 1 : -1, node - 32])],
  ['pairs and loners', 20, edgesOf(10, (node) => [node % 2 ? node - 1 : node])],
] as const)('the layout of %s keeps cameras apart and neighbours near', ([, count, edges]) => {
  const { x, y, width, height } = layOut(count, edges);
  const distance = (a: number, b: number) => Math.hypot(x[a] - x[b], y[a] - y[b]);
  let nearest = Infinity;
  for (let a = 0; a < count; a++) for (let b = 0; b < a; b++) nearest = Math.min(nearest, distance(a, b));
  expect(nearest).toBeGreaterThan(0.4);
  expect(Math.max(...edges.map(([a, b]) => distance(a, b)))).toBeLessThan(1.6);
  expect([Math.min(...x, ...y), Math.max(...x) - width, Math.max(...y) - height]).toEqual(
    Array(3).fill(expect.closeTo(0)),
  );
});

test('times are read and written on the local clock when live, and from the start on a recording', () => {
  vi.stubEnv('TZ', 'Asia/Kolkata');
  onTestFinished(() => void vi.unstubAllEnvs());
  const at = (iso: string) => Date.parse(iso) / 1000;
  const latest = at('2026-03-02T09:00:00+05:30');
  expect(parseTime('8:30', latest)).toBe(at('2026-03-02T08:30:00+05:30'));
  expect(parseTime('23:00:10', latest)).toBe(at('2026-03-01T23:00:10+05:30'));
  expect(parseTime('2026-03-01T10:00Z', latest)).toBe(at('2026-03-01T10:00Z'));
  expect(['25:00', '8:75', '2026-13-01 10:00', ''].map((text) => parseTime(text, latest))).toEqual(
    Array(4).fill(undefined),
  );
  expect(['90', '1:30', '1:00:05'].map((text) => parseTime(text, 5000))).toEqual([90, 90, 3605]);
  for (const seconds of [latest, 3605]) expect(parseTime(formatFullTime(seconds), seconds)).toBe(seconds);
  const labels = ticksOf({ from: latest - 12 * 3600, until: latest }, 4).map(({ label }) => label);
  expect(labels).toEqual(['21:00', '2026-03-02', '03:00', '06:00', '09:00']);
});
