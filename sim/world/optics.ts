// Each simulated camera's lighting, background and sensor noise.
import type { Image } from '../../agent/frame.js';
import { Random } from '../../math/random.js';
import type { Scenario } from '../../files/scenario.js';
import { randomFor } from './random-for.js';
import type { Colour } from './outfits.js';

/** Fixed for a scenario, whatever the seed. */
export interface Optics {
  gain: Colour;
  /** Sensor noise in grey levels. It does not fall with the light, so dim views are grainy. */
  noise: number;
  wall: Colour;
  ground: Colour;
}

const NOISE_SAMPLES = 1 << 14;
const noiseSource = new Random(0);
const NORMAL = Float32Array.from({ length: NOISE_SAMPLES }, () => noiseSource.normal());
/** Folds and weave: the deviation of a pixel's brightness within one garment. */
const TEXTURE = 0.08;

/** The colour under a random change of exposure, and a smaller one of tint. */
export function relit([red, green, blue]: Colour, spread: number, random: Random): Colour {
  const exposure = random.normal(0, spread);
  const warmth = random.normal(0, spread / 3);
  return [red * Math.exp(exposure + warmth), green * Math.exp(exposure), blue * Math.exp(exposure - warmth)];
}

export function opticsOf(scenario: Scenario, camera: string): Optics {
  const random = randomFor(scenario.name, camera, 'optics');
  const { brightness } = scenario.cameras[camera];
  const muted = (): Colour => relit([125, 125, 115], 0.25, random);
  const gain = relit([brightness, brightness, brightness], scenario.lighting.cameraSpread, random);
  return { gain, noise: 2 / Math.sqrt(brightness), wall: muted(), ground: muted() };
}

/** Turns surface colours into what the sensor records, in place. */
export function expose({ rgb }: Image, gain: Colour, noise: number, random: Random): void {
  const clamped = new Uint8ClampedArray(rgb.buffer, rgb.byteOffset, rgb.length);
  const [red, green, blue] = gain;
  let next = random.below(NOISE_SAMPLES);
  for (let at = 0; at < rgb.length; at += 3, next += 4) {
    const fold = 1 + TEXTURE * NORMAL[next & (NOISE_SAMPLES - 1)];
    clamped[at] = rgb[at] * red * fold + noise * NORMAL[(next + 1) & (NOISE_SAMPLES - 1)];
    clamped[at + 1] = rgb[at + 1] * green * fold + noise * NORMAL[(next + 2) & (NOISE_SAMPLES - 1)];
    clamped[at + 2] = rgb[at + 2] * blue * fold + noise * NORMAL[(next + 3) & (NOISE_SAMPLES - 1)];
  }
}
