// What makes real people hard to tell apart: viewpoint, uneven light, clutter and partial views. Each is drawn once
// for an observation, so that taking the mean of its crops does not remove it.
// The numbers were chosen together, so that the default descriptor ranks about as it does on real crops. The
// benchmark `looks` shows that. Changing one changes every hard world.
import type { Random } from '../../math/random.js';
import { drawClutter, drawFigure, type Framing, type MaskedCrop, type Pose } from './figure.js';
import { relit } from './optics.js';
import { newOutfit, type Colour, type Outfit } from './outfits.js';

/** The share of people in dark or neutral winter clothes, whatever they would have worn. */
export const DRAB_SHARE = 0.6;
/** The deviations of a camera's log steepness, log gamma and log saturation. */
const STEEPNESS_SPREAD = 0.12;
const GAMMA_SPREAD = 0.25;
const SATURATION_SPREAD = 0.3;
/** The deviation of a box's offset, as a share of its width. Its top and height vary a third as much. */
const LOOSENESS = 0.08;
/** Light and shadow vary over a grid of this many knots, by this deviation of log brightness and of log tint. */
const [KNOTS_ACROSS, KNOTS_DOWN] = [3, 7];
const SHADOW_SPREAD = 0.4;
const TINT_SPREAD = 0.115;
const CUT_OFF_CHANCE = 0.15;
const HIDDEN_CHANCE = 0.25;
const CLUTTER_PATCHES = 4;

/** How one camera differs from another, beyond exposure and tint. */
export interface CameraLook {
  steepness: number;
  /** Its gamma, as the gain at each grey level. */
  tones: Float32Array;
  saturation: number;
}

export function cameraLook(random: Random): CameraLook {
  const factor = (spread: number): number => Math.exp(random.normal(0, spread));
  const gamma = factor(GAMMA_SPREAD);
  const tones = Float32Array.from({ length: 256 }, (_, grey) => ((grey + 1) / 128) ** (gamma - 1));
  return { steepness: factor(STEEPNESS_SPREAD), tones, saturation: factor(SATURATION_SPREAD) };
}

/** The conditions under which one observation is seen. */
export class HardView {
  private readonly framing: Framing;
  /** The gain of each channel at each knot. */
  private readonly light: number[] = [];
  private readonly inFront?: { outfit: Outfit; framing: Framing };

  constructor(
    private readonly camera: CameraLook,
    random: Random,
  ) {
    const shown = random.chance(CUT_OFF_CHANCE) ? random.between(0.6, 0.9) : 1;
    this.framing = {
      right: random.normal(0, LOOSENESS),
      down: random.normal(0, LOOSENESS / 3),
      zoom: Math.exp(random.normal(0, LOOSENESS / 3)) / shown,
      steepness: camera.steepness,
    };
    for (let knot = 0; knot < KNOTS_ACROSS * KNOTS_DOWN; knot++) {
      const shadow = random.normal(0, SHADOW_SPREAD);
      for (let channel = 0; channel < 3; channel++)
        this.light.push(Math.exp(random.normal(shadow, TINT_SPREAD)));
    }
    if (!random.chance(HIDDEN_CHANCE)) return;
    const right = random.pick([-1, 1]) * random.between(0.2, 0.55);
    const framing = { ...this.framing, right, down: random.between(0.05, 0.4), zoom: 1.1 };
    this.inFront = { outfit: newOutfit(random), framing };
  }

  /** Draws a person over the scenery that the image already has. */
  draw(image: MaskedCrop, outfit: Outfit, pose: Pose, wall: Colour, random: Random): void {
    for (let i = 0; i < CLUTTER_PATCHES; i++) drawClutter(image, relit(wall, 0.4, random), random);
    drawFigure(image, outfit, { ...pose, framing: this.framing }, random);
    if (this.inFront) {
      const covered = new Uint8Array(image.mask!.length);
      drawFigure(
        { ...image, mask: covered },
        this.inFront.outfit,
        { ...pose, framing: this.inFront.framing },
        random,
      );
      covered.forEach((isCovered, pixel) => (image.mask![pixel] &= 1 - isCovered));
    }
    this.shade(image);
  }

  private shade({ widthPx, heightPx, rgb }: MaskedCrop): void {
    const { tones, saturation } = this.camera;
    const clamped = new Uint8ClampedArray(rgb.buffer, rgb.byteOffset, rgb.length);
    const { light } = this;
    for (let y = 0, at = 0; y < heightPx; y++) {
      const row = (y / heightPx) * (KNOTS_DOWN - 1);
      for (let x = 0; x < widthPx; x++, at += 3) {
        const column = (x / widthPx) * (KNOTS_ACROSS - 1);
        const grey = (rgb[at] + rgb[at + 1] + rgb[at + 2]) / 3;
        for (let channel = 0; channel < 3; channel++) {
          const above = 3 * (Math.floor(row) * KNOTS_ACROSS + Math.floor(column)) + channel;
          const below = above + 3 * KNOTS_ACROSS;
          const left = mix(light[above], light[below], row % 1);
          const gain = mix(left, mix(light[above + 3], light[below + 3], row % 1), column % 1);
          clamped[at + channel] = gain * tones[Math.floor(grey)] * mix(grey, rgb[at + channel], saturation);
        }
      }
    }
  }
}

function mix(from: number, to: number, share: number): number {
  return from + share * (to - from);
}
