// Checks a camera's floor points, and gives the homography from its picture to metres.
import { centroid, fitHomography, type Homography, invert, type Point, project } from '../math/homography.js';

type FloorPoints = readonly (readonly [x: number, y: number, floorX: number, floorY: number])[];

/** Points count as a line if they are this much narrower than long. */
const LEAST_WIDTH_SHARE = 0.01;
/** A point may be this far, as a share of the frame, from where the fit puts it. Clicks and tape measures err. */
const MOST_MISFIT = 0.03;
/** A point may lie a little outside the picture, as a corner that is just cut off does. */
const MOST_OUTSIDE = 0.5;

const inPicture = (points: FloorPoints): Point[] => points.map(([x, y]) => [x, y]);
const onFloor = (points: FloorPoints): Point[] => points.map(([, , x, y]) => [x, y]);

export function floorOf(points: FloorPoints): Homography {
  return fitHomography(inPicture(points), onFloor(points));
}

/** The greatest distance on the floor between a point and where the fit puts it. */
export function floorMisfitMetres(points: FloorPoints): number {
  const floor = floorOf(points);
  const misfits = points.map(([x, y, floorX, floorY]) => {
    const [fittedX, fittedY] = project(floor, x, y)!;
    return Math.hypot(fittedX - floorX, fittedY - floorY);
  });
  return Math.max(...misfits);
}

function areInLine(points: readonly Point[]): boolean {
  const [x0, y0] = centroid(points);
  let [xx, xy, yy] = [0, 0, 0];
  for (const [x, y] of points)
    [xx, xy, yy] = [xx + (x - x0) ** 2, xy + (x - x0) * (y - y0), yy + (y - y0) ** 2];
  const half = Math.hypot((xx - yy) / 2, xy);
  return (xx + yy) / 2 - half <= LEAST_WIDTH_SHARE ** 2 * ((xx + yy) / 2 + half);
}

/** The greatest distance in the picture between a point and where the fit puts it. Infinity past the horizon. */
function misfitOf(points: FloorPoints): number {
  const floor = floorOf(points);
  const back = invert(floor);
  const misfits = points.map(([x, y, floorX, floorY]) => {
    const fitted = project(floor, x, y) && project(back, floorX, floorY);
    return fitted ? Math.hypot(fitted[0] - x, fitted[1] - y) : Infinity;
  });
  return Math.max(...misfits);
}

export function floorPointsFault(given: FloorPoints): string | undefined {
  const points = [...new Map(given.map((point) => [point.join(), point])).values()];
  if (points.length < 4)
    return `too few floor points: it takes four that differ, and there are ${points.length}. Add more, or leave floor out and the map is learnt.`;
  const outside = given.findIndex(
    ([x, y]) => Math.min(x, y) < -MOST_OUTSIDE || Math.max(x, y) > 1 + MOST_OUTSIDE,
  );
  if (outside >= 0)
    return `point ${outside + 1} seems to be in pixels. Divide its x and y by the frame's width and height, and put the metres last.`;
  const without = points.map((_, left) => points.filter((_, i) => i !== left));
  if (without.some((rest) => areInLine(inPicture(rest)) || areInLine(onFloor(rest))))
    return 'the floor points are in a line, or all but one are. Spread them over the floor, as the corners of a room are.';
  if (misfitOf(points) <= MOST_MISFIT) return undefined;
  // Any four points fit, so it takes five others to show which one is wrong.
  const misfits = points.length > 5 ? without.map(misfitOf) : [];
  const least = Math.min(...misfits);
  const suspect =
    least <= MOST_MISFIT
      ? given.findIndex((point) => point.join() === points[misfits.indexOf(least)].join())
      : -1;
  return suspect >= 0
    ? `the floor points are inconsistent: point ${suspect + 1} does not fit the others. Measure it again.`
    : 'the floor points are inconsistent: no flat floor looks like that. Check that no two are swapped.';
}
