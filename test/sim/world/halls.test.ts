import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { createScenario } from '../../../files/load-scenario.js';
import { groupBy, sumOf } from '../../../math/collections.js';
import type { Observation } from '../../../protocol/observation.js';
import { pathFault } from '../../../protocol/path.js';
import { campus, grid, mixed, office } from '../../../sim/world/built-in.js';
import { Pinhole } from '../../../sim/world/pinhole.js';
import { siteFileOf } from '../../../sim/world/site-file.js';
import { checkSize } from '../../../sim/world/size.js';
import { smallHall, smallHallScenario } from '../../../sim/world/small-hall.js';
import { personAt, scoreWorld, truthOfPieces } from '../../../sim/world/truth.js';
import { generateWorld, type World } from '../../../sim/world/world.js';
import { refusal } from '../../support/files.js';

const HALL = { cameras: 2, people: 5, seconds: 90, seed: 2 };
const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The map from picture to floor that fits the points best, by least squares. */
function floorMap(points: number[][]) {
  const rows = points.flatMap(([x, y, X, Y]) => [
    [x, y, 1, 0, 0, 0, -X * x, -X * y, X],
    [0, 0, 0, x, y, 1, -Y * x, -Y * y, Y],
  ]);
  const normal = rows[0].slice(1).map((_, i) => rows[0].map((_, j) => sumOf(rows, (row) => row[i] * row[j])));
  normal.forEach((_, i) => {
    const pivot = (normal[i] = normal[i].map((value) => value / normal[i][i]));
    normal.forEach((row, k) => k !== i && (normal[k] = row.map((value, j) => value - row[i] * pivot[j])));
  });
  const h = normal.map((row) => row[8]);
  return (x: number, y: number) =>
    [0, 3].map((i) => (h[i] * x + h[i + 1] * y + h[i + 2]) / (h[6] * x + h[7] * y + 1));
}

function boxesOf(world: World) {
  return world.observations.flatMap(({ id, camera, enter, path }) =>
    Array.from({ length: path!.length / 5 }, (_, row) => {
      const [since, left, top, width, height] = path!.subarray(5 * row);
      const seconds = enter + since;
      return {
        id,
        camera,
        seconds,
        x: left + width / 2,
        y: top + height,
        person: personAt(world, id, seconds),
      };
    }),
  );
}

/** How far apart, in metres, the floor points put one person as `c0` sees them and as `c1` does. */
function disagreements(world: World, offsetSeconds = 0) {
  const { cameras } = siteFileOf(smallHallScenario({ ...HALL, floorPoints: true }));
  const [first, second] = ['c0', 'c1'].map((name) =>
    floorMap((cameras[name] as { floor: number[][] }).floor),
  );
  const boxes = groupBy(boxesOf(world), ({ camera, person }) => camera + person);
  return boxesOf(world).flatMap(({ camera, person, seconds, x, y }) => {
    if (camera !== 'c0') return [];
    const other = boxes
      .get(`c1${person}`)
      ?.find((box) => Math.abs(box.seconds - offsetSeconds - seconds) < 0.11);
    if (!other) return [];
    const [a, b] = [first(x, y), second(other.x, other.y)];
    return [{ seconds, metres: Math.hypot(a[0] - b[0], a[1] - b[1]) }];
  });
}
const typical = (all: { metres: number }[]) => median(all.map(({ metres }) => metres));

test.each([
  [campus, 'efb5ac8fd0335fc5'],
  [office, 'bae5c3f3ac360797'],
  [grid(9), '6e17bdb207cc6c95'],
])('$name is the world that 0.1.0 made from the same seed', async (scenario, hash) => {
  const { observations, truth, site } = await generateWorld(scenario, 3);
  const text = JSON.stringify([observations, [...truth], site.edges]);
  expect(createHash('sha256').update(text).digest('hex').slice(0, 16)).toBe(hash);
});

test('a pinhole has its aim in the middle, and half its field of view at the right border', () => {
  const camera = Pinhole.aimed([0, 0, 3], [0, 4], 90);
  expect(camera.pictureOf([0, 4])).toEqual([expect.closeTo(0.5), expect.closeTo(0.5)]);
  expect(camera.pictureOf([4.999, 4])).toEqual([expect.closeTo(1), expect.closeTo(0.5)]);
  expect(camera.pictureOf([0, 3])![1]).toBeGreaterThan(0.5);
  expect(camera.pictureOf([0, -9])).toBeUndefined();
});

test('the floor points put a person at one place from both cameras, through every swap', async () => {
  const world = await smallHall({ ...HALL, swapChance: 0.5 });
  const far = (all: { metres: number }[]) => all.filter(({ metres }) => metres > 1.5).length / all.length;
  expect(typical(disagreements(world))).toBeLessThan(0.35);
  expect(far(disagreements(world))).toBeLessThan(0.1);
  expect(far(disagreements({ ...world, swaps: undefined }))).toBeGreaterThan(0.2);
});

test("an offset moves one camera's times, and a knock its picture", async () => {
  const late = await smallHall({ ...HALL, offsetSeconds: -2 });
  expect(typical(disagreements(late))).toBeGreaterThan(1);
  expect(typical(disagreements(late, -2))).toBeLessThan(0.35);
  expect(late.observations[0].enter).toBeGreaterThanOrEqual(0);
  const knocked = disagreements(await smallHall({ ...HALL, knockSeconds: 45 }));
  expect(typical(knocked.filter(({ seconds }) => seconds < 44))).toBeLessThan(0.35);
  expect(typical(knocked.filter(({ seconds }) => seconds > 46))).toBeGreaterThan(0.8);
});

test('people are hidden by others and cut by the border, and nobody is in a picture twice', async () => {
  const missedShare = ({ observations }: World) =>
    1 -
    sumOf(observations, ({ path }) => path!.length / 5 - 1) /
      sumOf(observations, (o) => 5 * (o.leave - o.enter));
  const crowd = await smallHall({ cameras: 4, people: 20, seconds: 30 });
  expect(missedShare(crowd)).toBeGreaterThan(2 * missedShare(await smallHall({ cameras: 4, people: 1 })));
  const boxes = boxesOf(crowd);
  expect(boxes.filter(({ y }) => y > 0.999).length / boxes.length).toBeGreaterThan(0.01);
  const moments = boxes.map(({ camera, person, seconds }) => `${camera} ${person} ${seconds.toFixed(2)}`);
  expect(new Set(moments).size).toBe(boxes.length);
  expect((await smallHall({ ...HALL, swapChance: 0 })).swaps!.size).toBe(0);
});

test('a companion stays beside their leader', async () => {
  const apart = async (pairChance: number) => {
    const boxes = boxesOf(await smallHall({ cameras: 1, people: 2, pairChance }));
    const frames = [...groupBy(boxes, ({ seconds }) => seconds.toFixed(2)).values()];
    return median(frames.flatMap(([a, b]) => (b ? [Math.hypot(a.x - b.x, a.y - b.y)] : [])));
  };
  expect(await apart(1)).toBeLessThan((await apart(0)) / 2);
});

test('each piece of a cut track is the person who is in it longest', () => {
  const stints = [0, 6].map((fromSeconds, walker) => ({ fromSeconds, walker }));
  const world = { truth: new Map(Object.entries({ x: 'p0', y: 'p1' })), swaps: new Map([['x', stints]]) };
  const y = { id: 'y', camera: 'b', enter: 0, leave: 10 };
  const scored = (observations: Observation[], ...identities: string[]) => {
    const rows = observations.map((o, i) => ({
      ...o,
      observation: o.id,
      identity: identities[i],
      previous: null,
    }));
    return scoreWorld(world, { rows, observations });
  };
  const x = { ...y, id: 'x', camera: 'a' };
  const pieces = [{ ...x, leave: 5 }, { ...x, id: 'x~2', cutFrom: 'x', enter: 5 }, y];
  expect([...truthOfPieces(world, pieces).truth.values()]).toEqual(['p0', 'p1', 'p1']);
  expect(scored([x, y], 'x', 'y')).toMatchObject({ IDF1: 1, IDF1ByMoment: 0.8 });
  expect(scored(pieces, 'x', 'y', 'y')).toMatchObject({ IDF1: 1, IDF1ByMoment: 0.95 });
});

test('in mixed, only the cameras of one hall see a person at once, and all have paths', async () => {
  const world = await generateWorld({ ...mixed(), minutes: 4 }, 1, { appearance: false });
  expect(world.observations.filter((each) => !each.path || pathFault(each))).toEqual([]);
  expect(new Set(world.observations.map(({ camera }) => camera)).size).toBe(11);
  const moments = groupBy(boxesOf(world), ({ person, seconds }) => `${person} ${Math.floor(seconds)}`);
  const cameras = [...moments.values()].map((boxes) => [...new Set(boxes.map(({ camera }) => camera))]);
  expect(cameras.filter(({ length }) => length > 1).length).toBeGreaterThan(0.7 * cameras.length);
  expect(cameras.filter((names) => names.some((name) => name.slice(0, 5) !== names[0].slice(0, 5)))).toEqual(
    [],
  );
});

test('mixed has as many cameras as are asked for, up to the limit on paths', () => {
  for (const count of [1, 2, 5, 12, 110]) {
    expect(Object.keys(siteFileOf(mixed(count)).cameras)).toHaveLength(count);
    checkSize(mixed(count));
  }
  expect(refusal(() => checkSize(mixed(1000)))).toMatch(/rows of paths are over the limit/);
});

test('paths change nothing else in a world, and a crashed hall camera sees again afterwards', async () => {
  const [plain, withPaths] = await Promise.all(
    [false, true].map((paths) => generateWorld({ ...campus, minutes: 10, paths }, 1, { appearance: false })),
  );
  expect(withPaths.observations.map((each) => ({ ...each, path: undefined }))).toEqual(plain.observations);
  const crashes = [{ camera: 'c0', fromSeconds: 30, untilSeconds: 40 }];
  const scenario = createScenario({ ...smallHallScenario(HALL), network: { crashes } });
  const seen = boxesOf(await generateWorld(scenario, 1, { appearance: false })).filter(
    (box) => box.camera === 'c0',
  );
  const seconds = new Set(seen.map((box) => Math.floor(box.seconds)));
  expect([29, 30, 39, 41].map((second) => seconds.has(second))).toEqual([true, false, false, true]);
});
