import { COLOURS_LENGTH } from './colours.js';
import { Motion } from './motion.js';
import type { Scene } from './scene.js';
import { SETTINGS as S } from './settings.js';
import type { Sighting } from './sightings.js';

export class Track {
  /** 0 until confirmed. */
  id = 0;
  readonly motion: Motion;
  /** The filter's box: left, top, width and height. */
  readonly box = new Float64Array(4);
  /** This frame's match. */
  sighting?: Sighting;
  seenAtSeconds: number;
  sureAtSeconds: number;
  sightingCount = 0;
  /** Seconds in view, weighted by how confident the detector was. */
  evidence = 0.0;
  /** The previous frame's surprise on each axis, in standard deviations. */
  readonly lastSurprise = new Float64Array(4);
  colours?: Float32Array;
  colourWeight = 0;

  constructor(
    sighting: Sighting,
    readonly bornAtSeconds: number,
    scene: Scene,
  ) {
    this.motion = new Motion(sighting, scene);
    this.motion.writeBox(this.box);
    this.sighting = sighting;
    this.seenAtSeconds = bornAtSeconds;
    this.sureAtSeconds = bornAtSeconds;
  }

  /** `weight` is the seconds of clear view that these colours stand for. */
  learnColours(colours: Float32Array, weight: number): void {
    this.colours ??= new Float32Array(COLOURS_LENGTH);
    this.colourWeight = Math.min(S.colourSeconds, this.colourWeight + weight);
    const share = weight / this.colourWeight;
    for (let i = 0; i < COLOURS_LENGTH; i++) this.colours[i] += share * (colours[i] - this.colours[i]);
  }
}
