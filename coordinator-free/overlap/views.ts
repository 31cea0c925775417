// A floor map as one of its two cameras uses it.
import { type Homography, invert, multiply } from '../../math/homography.js';
import type { FloorMap } from '../../protocol/floor-map.js';

export interface Views {
  own: Homography;
  other: Homography;
  /** What the other camera's clock reads, less what this one's reads. */
  aheadSeconds: number;
  noise: number;
}

export function viewsFrom(camera: string, { cameras, toGround, offsetSeconds, noise }: FloorMap): Views {
  return cameras[0] === camera
    ? { own: toGround[0], other: toGround[1], aheadSeconds: offsetSeconds, noise }
    : { own: toGround[1], other: toGround[0], aheadSeconds: -offsetSeconds, noise };
}

/** The map between two cameras that each have one with `middle`. */
export function compose(
  cameras: FloorMap['cameras'],
  middle: string,
  first: FloorMap,
  second: FloorMap,
): FloorMap {
  const [near, far] = [viewsFrom(middle, first), viewsFrom(middle, second)];
  return {
    ...first,
    cameras,
    toGround: [near.other, multiply(multiply(near.own, invert(far.own)), far.other)],
    offsetSeconds: far.aheadSeconds - near.aheadSeconds,
    source: 'learnt',
  };
}
