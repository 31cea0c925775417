// What a detector would find in one frame of a hall: boxes with noise, cut by the border or by people in front.
import type { Random } from '../../math/random.js';
import type { Body } from './crowd.js';
import type { Pinhole } from './pinhole.js';

/** The sides of a box, as fractions of the frame. */
export interface Sides {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

/** The part of a person that is inside the frame. */
export interface Outline extends Sides {
  body: Body;
  depthMetres: number;
}

const HEIGHT_METRES = 1.72;
const WIDTH_METRES = 0.55;
/** Someone is found only if this share of them is in the frame, and at most this share of that is hidden. */
const LEAST_IN_FRAME = 0.45;
const MOST_HIDDEN = 0.65;
const MISSED_FRAME_CHANCE = 0.03;
/** The deviation of a box's sides, as shares of its width and height. */
const SIDE_NOISE = 0.06;
const END_NOISE = 0.018;

export function area({ left, top, right, bottom }: Sides): number {
  return (right - left) * (bottom - top);
}

export function commonArea(a: Sides, b: Sides): number {
  const width = Math.min(a.right, b.right) - Math.max(a.left, b.left);
  const height = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
  return width > 0 && height > 0 ? width * height : 0;
}

function clip(fraction: number): number {
  return Math.max(0, Math.min(1, fraction));
}

/** Everyone in view, nearest first. `phase` is how far the frame is from the last step to this one. */
export function outlinesOf(bodies: readonly Body[], camera: Pinhole, phase: number): Outline[] {
  const outlines: Outline[] = [];
  for (const body of bodies) {
    const east = body.lastEast + phase * (body.east - body.lastEast);
    const north = body.lastNorth + phase * (body.north - body.lastNorth);
    if (!camera.project(east, north, 0)) continue;
    const { x: feetX, y: feetY, depthMetres } = camera;
    if (!camera.project(east, north, HEIGHT_METRES * body.walker.stature)) continue;
    const half = (WIDTH_METRES * camera.focalLength) / (depthMetres + camera.depthMetres);
    // People lean in the picture of a camera that looks down, so the feet are not quite under the box's middle.
    const left = Math.min(Math.min(feetX, camera.x) - half / 2, (feetX + camera.x) / 2 - half);
    const right = feetX + camera.x - left;
    const top = Math.min(camera.y, feetY - half);
    const outline = {
      body,
      depthMetres,
      left: clip(left),
      top: clip(top),
      right: clip(right),
      bottom: clip(feetY),
    };
    if (area(outline) >= LEAST_IN_FRAME * (right - left) * (feetY - top)) outlines.push(outline);
  }
  return outlines.sort((a, b) => a.depthMetres - b.depthMetres);
}

/** The box found for one of the outlines, unless they are hidden or missed. */
export function detect(outlines: readonly Outline[], index: number, random: Random): Sides | undefined {
  const own = outlines[index];
  const [width, height] = [own.right - own.left, own.bottom - own.top];
  let [shown, bottom] = [1, own.bottom];
  for (let i = 0; i < index; i++) {
    const nearer = outlines[i];
    shown *= 1 - commonArea(own, nearer) / area(own);
    const middle = own.left + width / 2;
    const hidesFeet = nearer.left < middle && middle < nearer.right && nearer.top < own.bottom;
    // A detector guesses at legs that it cannot see, and falls short.
    if (hidesFeet) bottom = Math.min(bottom, own.bottom - 0.4 * (own.bottom - Math.max(nearer.top, own.top)));
  }
  if (1 - shown > MOST_HIDDEN || random.chance(MISSED_FRAME_CHANCE)) return undefined;
  const noisy = (side: number, deviation: number): number =>
    side === 0 || side === 1 ? side : clip(random.normal(side, deviation));
  return {
    left: noisy(own.left, SIDE_NOISE * width),
    top: noisy(own.top, END_NOISE * height),
    right: noisy(own.right, SIDE_NOISE * width),
    bottom: noisy(bottom, END_NOISE * height),
  };
}
