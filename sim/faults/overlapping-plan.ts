// Observations for a fault plan whose cameras all see one floor, so that they send paths, maps, cuts and groups.
import type { Random } from '../../math/random.js';
import type { Observation } from '../../protocol/observation.js';
import { roundFraction } from '../../protocol/path.js';
import type { CameraSettings } from '../../protocol/site/site.js';

const ROW_SECONDS = 0.25;
const FLOOR_METRES = 12;
const [BOX_WIDTH, BOX_HEIGHT] = [0.05, 0.14];

/** Each camera looks at the floor from above, turned a quarter further than the last. */
function inPicture(index: number, x: number, y: number): [number, number] {
  const angle = (index * Math.PI) / 2;
  return [0.5 + x * Math.cos(angle) - y * Math.sin(angle), 0.5 + x * Math.sin(angle) + y * Math.cos(angle)];
}

export function floorPointsOf(index: number): CameraSettings['floor'] {
  return [
    [-0.3, -0.3],
    [0.3, -0.3],
    [0.3, 0.3],
    [-0.3, 0.3],
  ].map(([x, y]) => [...inPicture(index, x, y), FLOOR_METRES * x, FLOOR_METRES * y]);
}

/** A few people wander for a while. Each camera loses them now and then, and sometimes jumps from one to another. */
export function overlappingObservations(
  cameras: readonly string[],
  runSeconds: number,
  random: Random,
): Omit<Observation, 'id'>[] {
  const startSeconds = random.between(0, runSeconds - 60);
  const people = Array.from({ length: 2 + random.below(2) }, () => {
    const [rates, phases] = [
      [0.2, 0.45],
      [0, 7],
    ].map(([low, high]) => [random.between(low, high), random.between(low, high)]);
    return (seconds: number): number[] =>
      rates.map((rate, axis) => 0.33 * Math.sin(rate * seconds + phases[axis]));
  });
  return cameras.flatMap((camera, index) =>
    people.flatMap((_, first) => {
      const tracks: Omit<Observation, 'id'>[] = [];
      for (let enter = startSeconds + random.exponential(4); enter < startSeconds + 40;) {
        const seconds = ROW_SECONDS * Math.round(Math.min(20, random.exponential(12)) / ROW_SECONDS);
        const jumpSeconds = random.chance(0.25) ? random.between(0, seconds) : Infinity;
        const rows: number[] = [];
        for (let since = 0; since <= seconds; since += ROW_SECONDS) {
          const [x, y] = people[(first + Number(since > jumpSeconds)) % people.length](enter + since);
          const [across, down] = inPicture(index, x + random.normal(0, 0.002), y + random.normal(0, 0.002));
          rows.push(
            since,
            roundFraction(across - BOX_WIDTH / 2),
            roundFraction(down - BOX_HEIGHT),
            BOX_WIDTH,
            BOX_HEIGHT,
          );
        }
        tracks.push({ camera, enter, leave: enter + seconds, path: Float64Array.from(rows) });
        enter += seconds + random.exponential(5);
      }
      return tracks;
    }),
  );
}
