import { expect, test } from 'vitest';
import { floorOf } from '../../files/floor-points.js';
import { createSite } from '../../files/load-site.js';
import { positionsOf } from '../../files/positions.js';

/** A level camera 3 m up, with its horizon at the top of the picture and a focal length of one frame. */
const seen = (x, y) => [0.5 + x / y, 3 / y];
const POINTS = [
  [-1, 4],
  [1, 4],
  [3, 10],
  [-3, 10],
  [0, 6],
  [1, 8],
  [-2, 7],
].map(([x, y]) => [...seen(x, y), x, y]);
const siteWith = (floor) => createSite({ name: 'site', cameras: { door: { floor } } });

test.each([
  ['three points', POINTS.slice(0, 3), /too few/],
  ['one point given twice', [...POINTS.slice(0, 3), POINTS[0]], /too few/],
  ['a line', [4, 5, 6, 7].map((y) => [...seen(1, y), 1, y]), /in a line/],
  ['a line and one more', [...[4, 5, 6].map((y) => [...seen(1, y), 1, y]), POINTS[3]], /in a line/],
  ['pixels', POINTS.map(([x, y, ...rest]) => [1920 * x, 1080 * y, ...rest]), /point 1 seems to be in pixels/],
  [
    'two of four swapped',
    [0, 1, 3, 2].map((other, i) => [...POINTS[i].slice(0, 2), ...POINTS[other].slice(2)]),
    /inconsistent/,
  ],
  ['one wrong measurement', POINTS.with(4, [...seen(0, 6), 1.5, 6]), /inconsistent: point 5/],
  ['three numbers', [[0.1, 0.2, 3]], /four numbers/],
])('%s is refused, and the camera is named', (_, floor, cause) => {
  expect(() => siteWith(floor)).toThrow(cause);
  expect(() => siteWith(floor)).toThrow(/door.*floor/);
});

test('points a little off, and points on a national grid, are taken', () => {
  const rough = POINTS.map(([x, y, floorX, floorY], i) => [
    x + 0.004 * (-1) ** i,
    y,
    floorX,
    floorY + 0.05 * (i % 3),
  ]);
  expect(siteWith(rough).cameras.door.floor).toHaveLength(7);
  expect(
    siteWith(POINTS.map(([x, y, east, north]) => [x, y, 431e3 + east, 5.4e6 + north])).cameras.door.floor,
  ).toHaveLength(7);
});

test('a walk at 1.5 m a second comes out in metres', () => {
  const rows = Array.from({ length: 16 }, (_, row) => {
    const [x, y] = seen(-1 + 0.18 * row, 5 + 0.24 * row);
    return [row / 5, x - 0.05, y - 0.2, 0.1, 0.2];
  });
  const walk = { id: 'o', camera: 'door', enter: 10, leave: 13, path: Float64Array.from(rows.flat()) };
  expect(positionsOf(walk, floorOf(POINTS))).toEqual(
    [0, 1, 2, 3].map((i) => ({
      time: 10 + i,
      x: expect.closeTo(-1 + 0.9 * i),
      y: expect.closeTo(5 + 1.2 * i),
      metresPerSecond: 1.5,
    })),
  );
});
