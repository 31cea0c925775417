// Floor points: places in a camera's picture whose place on the site's floor a user has measured.
import { centring, type Homography, invert, multiply, type Point, project } from '../../math/homography.js';
import type { FloorMap } from '../../protocol/floor-map.js';
import { BODY_METRES } from './tuning.js';

const GRID = 20;

function isInPicture(point: Point | undefined, top: number): boolean {
  return point !== undefined && point[0] >= 0 && point[1] >= top && Math.max(...point) <= 1;
}

/**
 * Whether some part of the floor is in both pictures, below each one's `tops`. Walls are not known, so it may yet be
 * hidden from one.
 */
export function haveCommonFloor(first: Homography, second: Homography, tops = [0, 0]): boolean {
  return [multiply(invert(second), first), multiply(invert(first), second)].some((across, side) => {
    for (let i = 0; i < GRID * GRID; i++) {
      const [x, y] = [((i % GRID) + 0.5) / GRID, (Math.floor(i / GRID) + 0.5) / GRID];
      const isFloor = y >= tops[side] && project(side === 0 ? first : second, x, y);
      if (isFloor && isInPicture(project(across, x, y), tops[1 - side])) return true;
    }
    return false;
  });
}

/** Floor points know of no walls. So only people whom both cameras saw show that the ground is really shared. */
export function isWalked(map: FloorMap | undefined): boolean {
  return map !== undefined && (map.source === 'learnt' || map.walks > 0);
}

/** The map that two cameras' floors give, from each picture to metres. Undefined if they share no floor. */
export function mapFromFloors(
  cameras: FloorMap['cameras'],
  first: Homography,
  second: Homography,
): FloorMap | undefined {
  if (!haveCommonFloor(first, second)) return undefined;
  // A site's coordinates may be far from 0, where sums of squares would lose their digits.
  const [x, y] = project(first, 0.5, 1) ?? [0, 0];
  const inBodies = centring([x, y], 1 / BODY_METRES);
  const toGround = [multiply(inBodies, first), multiply(inBodies, second)] as const;
  return { cameras, toGround, offsetSeconds: 0, noise: 1, source: 'floor', walks: 0, share: 0, error: null };
}
