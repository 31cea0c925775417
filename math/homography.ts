// Projective maps of the plane.
import { Ridge } from './ridge.js';

/**
 * A 3 x 3 matrix, row by row. Its sign matters: the third coordinate of a mapped point is positive on the visible side
 * of the horizon.
 */
export type Homography = readonly number[];

export type Point = readonly [number, number];

/** The map that applies `second` and then `first`. */
export function multiply(first: Homography, second: Homography): Homography {
  return Array.from({ length: 9 }, (_, i) => {
    const [row, column] = [i - (i % 3), i % 3];
    return (
      first[row] * second[column] + first[row + 1] * second[column + 3] + first[row + 2] * second[column + 6]
    );
  });
}

export function determinant([a, b, c, d, e, f, g, h, i]: Homography): number {
  return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g);
}

export function invert(matrix: Homography): Homography {
  const [a, b, c, d, e, f, g, h, i] = matrix;
  const scale = 1 / determinant(matrix);
  // prettier-ignore
  return [
    e * i - f * h, c * h - b * i, b * f - c * e,
    f * g - d * i, a * i - c * g, c * d - a * f,
    d * h - e * g, b * g - a * h, a * e - b * d,
  ].map((value) => scale * value);
}

/** Undefined for a point on or beyond the horizon. */
export function project(m: Homography, x: number, y: number): Point | undefined {
  const w = m[6] * x + m[7] * y + m[8];
  return w > 0 ? [(m[0] * x + m[1] * y + m[2]) / w, (m[3] * x + m[4] * y + m[5]) / w] : undefined;
}

/** Scales by `scale` about the origin, after moving `centre` there. */
export function centring([x, y]: Point, scale = 1): Homography {
  return [scale, 0, -scale * x, 0, scale, -scale * y, 0, 0, 1];
}

export function centroid(points: readonly Point[]): Point {
  const mean = (axis: number): number => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  return [mean(0), mean(1)];
}

/** The direct linear transform, on points that are centred and scaled as Hartley advises. */
export function fitHomography(from: readonly Point[], to: readonly Point[]): Homography {
  const [fromFrame, toFrame] = [from, to].map((points) => {
    const [x, y] = centroid(points);
    const distance = points.reduce((sum, point) => sum + Math.hypot(point[0] - x, point[1] - y), 0);
    return centring([x, y], points.length / distance);
  });
  const ridge = new Ridge(8);
  from.forEach((point, i) => {
    const [x, y] = project(fromFrame, ...point)!;
    const [u, v] = project(toFrame, ...to[i])!;
    ridge.add([x, y, 1, 0, 0, 0, -u * x, -u * y], u, 1);
    ridge.add([0, 0, 0, x, y, 1, -v * x, -v * y], v, 1);
  });
  const fitted = ridge.solve(Array(8).fill(0), Array(8).fill(1e-12));
  return multiply(invert(toFrame), multiply([...fitted, 1], fromFrame));
}
