import { describe, expect, test } from 'vitest';
import { floorOf } from '../../../files/floor-points.js';
import { createSite } from '../../../files/load-site.js';
import { summarise } from '../../../files/summarise.js';
import { invert, multiply, project } from '../../../math/homography.js';
import { Random } from '../../../math/random.js';
import { linkWorld } from '../../../sim/link-world.js';
import { smallHall } from '../../../sim/world/small-hall.js';

const withoutFloors = ({ site, observations }) => ({
  site: { ...site, cameras: { c0: {}, c1: {} } },
  observations,
});

/** The median distance, in metres, between where the map and the true floors put the second camera's people. */
function errorMetres({ site, observations }, { toGround }) {
  const [first, second] = ['c0', 'c1'].map((camera) => floorOf(site.cameras[camera].floor));
  const byMap = multiply(multiply(first, invert(toGround[0])), toGround[1]);
  const errors = observations
    .filter(({ camera }) => camera === 'c1')
    .map(({ path }) => path.subarray(5 * Math.floor(path.length / 10)))
    .map(([, left, top, width, height]) => {
      const [learnt, real] = [byMap, second].map((map) => project(map, left + width / 2, top + height));
      return Math.hypot(learnt[0] - real[0], learnt[1] - real[1]);
    });
  return errors.sort((a, b) => a - b)[errors.length >> 1];
}

/** Two cameras that face one way, 13 m apart. Each sees 7 m of floor, so the second's is in line with the first's picture. */
function corridor() {
  const random = new Random(1);
  const feet = (x, z) => [0.5 + (0.9 * x) / z, 0.1 + 4.8 / z];
  const floor = (from) => [-2, 2].flatMap((x) => [7, 13].map((z) => [...feet(x, z), x, z + from]));
  const cameras = { c0: { floor: floor(0) }, c1: { floor: floor(13) } };
  const site = createSite({ name: 'corridor', cameras, edges: [{ between: ['c0', 'c1'] }] });
  const observations = Array.from({ length: 30 }, (_, person) => {
    const [x, speed, start] = [
      random.between(-2, 2),
      random.between(1.1, 1.4),
      20 * person + random.between(0, 15),
    ];
    const rows = Array.from({ length: 29 }, (_, row) => {
      const z = 6.5 + row / 4;
      const [[middle, bottom], height] = [feet(x, z), 2 / z];
      return [row / 4 / speed, middle - height / 6, bottom - height, height / 3, height];
    });
    const seen = {
      path: Float64Array.from(rows.flat()),
      enterBox: rows[0].slice(1),
      leaveBox: rows[28].slice(1),
    };
    return ['c0', 'c1'].map((camera, index) => {
      const enter = start + (13 * index) / speed;
      return { id: `${camera}-${person}`, camera, enter, leave: enter + 7 / speed, ...seen };
    });
  }).flat();
  return { site, observations };
}

describe.each(['batch', 'online'])('%s', (mode) => {
  test.each([0, 2.3, -4])('two cameras learn the true map, and an offset of %d s', async (offsetSeconds) => {
    const world = await smallHall({ floorPoints: true, offsetSeconds, seed: 2 });
    const { maps } = linkWorld(withoutFloors(world), { mode }).grouping;
    expect(maps).toMatchObject([{ source: 'learnt', offsetSeconds: expect.closeTo(offsetSeconds, 1) }]);
    expect(errorMetres(world, maps[0])).toBeLessThan(0.2);
  });

  test('floor points give the map before anyone has walked, and the offset is still found', async () => {
    const world = await smallHall({ floorPoints: true, offsetSeconds: -3 });
    expect(linkWorld(world, { mode }).grouping.maps).toMatchObject([
      { source: 'floor', offsetSeconds: expect.closeTo(-3, 1) },
    ]);
    const brief = await smallHall({ floorPoints: true, seconds: 6, people: 3 });
    expect(linkWorld(brief, { mode }).rows.some(({ alongside }) => alongside)).toBe(true);
    expect(linkWorld(withoutFloors(brief), { mode }).grouping.maps).toEqual([]);
  });

  test.each([false, true])('a knocked camera gets a new map (floor points: %s)', async (floorPoints) => {
    const world = await smallHall({ knockSeconds: 60, seconds: 150, seed: 2, floorPoints });
    const { rows, grouping, notices } = linkWorld(world, { mode });
    const matchedShare = (some) => some.filter(({ alongside }) => alongside).length / some.length;
    const long = rows.filter(({ enter, leave }) => leave - enter > 3);
    expect(grouping.maps).toMatchObject([{ source: 'learnt' }]);
    expect(notices.some(({ text }) => /contradict the floor points/.test(text))).toBe(floorPoints);
    expect(matchedShare(long.filter(({ enter }) => enter > 100))).toBeGreaterThan(0.7);
    expect(matchedShare(long.filter(({ leave }) => leave < 60))).toBeGreaterThan(0.7);
  });

  test('two rooms with different people get no map', async () => {
    const [first, second] = [
      await smallHall({ seed: 4, seconds: 120 }),
      await smallHall({ seed: 5, seconds: 120 }),
    ];
    const observations = [
      ...first.observations.filter(({ camera }) => camera === 'c0'),
      ...second.observations
        .filter(({ camera }) => camera === 'c1')
        .map((each) => ({ ...each, id: `other-${each.id}` })),
    ];
    const { grouping } = linkWorld({ site: first.site, observations }, { mode });
    expect(grouping).toMatchObject({ maps: [], unmapped: [] });
  });

  test('floor points of cameras with a wall between them give no overlap, and lose no link', () => {
    const { site, observations } = corridor();
    const { rows, grouping } = linkWorld({ site, observations }, { mode });
    const unmeasured = linkWorld(withoutFloors({ site, observations }), { mode });
    const handovers = (some) => some.filter((row) => row.previous === `c0${row.observation.slice(2)}`).length;
    expect(grouping).toMatchObject({ maps: [], unmapped: [] });
    expect(handovers(unmeasured.rows)).toBeGreaterThan(15);
    expect(handovers(rows)).toBeGreaterThanOrEqual(handovers(unmeasured.rows));
  });

  test('couples who walk abreast, each in a lane that only one camera sees, give no map', () => {
    const random = new Random(2);
    const site = createSite({ name: 'lanes', cameras: { a: {}, b: {} }, edges: [{ between: ['a', 'b'] }] });
    const observations = Array.from({ length: 20 }, (_, couple) => {
      const [middle, speed] = [random.between(-0.2, 0.2), random.between(0.8, 1.6)];
      return ['a', 'b'].map((camera) => {
        const [x, lag] = [middle + random.normal(0, 0.12), random.normal(0, 0.12)];
        const rows = Array.from({ length: 29 }, (_, row) => {
          const z = lag + (couple % 2 ? 6.5 + row / 4 : 13.5 - row / 4);
          const [left, top] = [0.5 + (x - 0.3) / z, 0.1 + 2.8 / z].map(
            (side) => side + random.normal(0, 0.02 / z),
          );
          return [row / 4 / speed, left, top, 0.6 / z, 2 / z];
        });
        const enter = 9 * couple;
        return {
          id: camera + couple,
          camera,
          enter,
          leave: enter + 7 / speed,
          path: Float64Array.from(rows.flat()),
        };
      });
    }).flat();
    expect(linkWorld({ site, observations }, { mode }).grouping.maps).toEqual([]);
  });

  // Each walker is in the second view exactly `delaySeconds` after the first, in the same lane.
  function procession(delaySeconds) {
    const random = new Random(1);
    const site = createSite({ name: 'walkway', cameras: { a: {}, b: {} }, edges: [{ between: ['a', 'b'] }] });
    const observations = Array.from({ length: 24 }, (_, person) => {
      const bottom = random.between(0.5, 0.9);
      const height = bottom / 2;
      return ['a', 'b'].map((camera, index) => {
        const rows = Array.from({ length: 21 }, (_, row) => {
          const left = 0.5 + ((row - 10) / 25) * bottom + random.normal(0, 0.002);
          return [row / 5, left - height / 8, bottom - height + random.normal(0, 0.003), height / 4, height];
        });
        const enter = 5 * person + index * delaySeconds;
        return { id: camera + person, camera, enter, leave: enter + 4, path: Float64Array.from(rows.flat()) };
      });
    }).flat();
    return { site, observations };
  }

  test('people who walk in step from one view to the next give no map, and no warning', () => {
    expect(linkWorld(procession(5), { mode }).grouping).toMatchObject({ maps: [], unmapped: [] });
  });

  test('people in step in both views at once give no map, but a warning, and nothing is called proven', () => {
    const world = procession(0);
    const outcome = linkWorld(world, { mode });
    expect(summarise(world.site, outcome)).toMatchObject({ optimal: false, unmapped: [['a', 'b']] });
    expect(outcome.grouping.maps).toEqual([]);
    expect(outcome.notices.map(({ text }) => text).join()).toMatch(
      /seem to see the same ground.*floor points/,
    );
  });
});
