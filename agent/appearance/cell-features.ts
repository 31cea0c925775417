import { PATCH_CELLS, PATCH_COLUMNS, type Patch } from './patch.js';

/** Added to a channel's deviation, in grey levels, so that noise on plain clothes is not blown up. */
const CONTRAST_FLOOR = 10;
const CHROMA_FLOOR = 0.05;

/**
 * What is measured at each cell of a patch. The relative cues come from channels standardised over
 * the person, which cancels a camera's gain, black level and colour cast.
 */
export class Cues {
  readonly tone = new Float64Array(PATCH_CELLS);
  readonly redGreen = new Float64Array(PATCH_CELLS);
  readonly yellowBlue = new Float64Array(PATCH_CELLS);
  /** Unsigned, so that a person looks the same walking either way. */
  readonly edgeAcross = new Float64Array(PATCH_CELLS);
  readonly edgeDown = new Float64Array(PATCH_CELLS);
  /** The absolute cues are all that tells someone in red from head to foot from someone in blue. */
  readonly absoluteTone = new Float64Array(PATCH_CELLS);
  readonly absoluteRedGreen = new Float64Array(PATCH_CELLS);
  readonly absoluteYellowBlue = new Float64Array(PATCH_CELLS);
  private readonly means = new Float64Array(3);
  private readonly gains = new Float64Array(3);

  measure(patch: Patch): void {
    this.measureChannels(patch);
    this.measureColours(patch);
    this.measureEdges();
  }

  private measureChannels({ planes, weights }: Patch): void {
    for (let channel = 0; channel < 3; channel++) {
      let total = 1e-9;
      let sum = 0;
      let squares = 0;
      for (let cell = 0; cell < PATCH_CELLS; cell++) {
        const value = planes[channel * PATCH_CELLS + cell];
        total += weights[cell];
        sum += weights[cell] * value;
        squares += weights[cell] * value * value;
      }
      const mean = sum / total;
      this.means[channel] = mean;
      this.gains[channel] = 1 / (Math.sqrt(Math.max(0, squares / total - mean * mean)) + CONTRAST_FLOOR);
    }
  }

  private measureColours({ planes, weights }: Patch): void {
    const { means, gains, tone, redGreen, yellowBlue } = this;
    const { absoluteTone, absoluteRedGreen, absoluteYellowBlue } = this;
    let total = 1e-9;
    let chroma = 0;
    for (let cell = 0; cell < PATCH_CELLS; cell++) {
      const red = planes[cell];
      const green = planes[PATCH_CELLS + cell];
      const blue = planes[2 * PATCH_CELLS + cell];
      const grey = (red + green + blue) * (1 / 3);
      // The offset keeps the hue of near-black pixels, which is mostly noise, near neutral.
      const perGrey = 1 / (grey + 120);
      absoluteTone[cell] = Math.sqrt(grey);
      absoluteRedGreen[cell] = (red - green) * perGrey;
      absoluteYellowBlue[cell] = (0.5 * (red + green) - blue) * perGrey;
      const r = (red - means[0]) * gains[0];
      const g = (green - means[1]) * gains[1];
      const b = (blue - means[2]) * gains[2];
      tone[cell] = (r + g + b) * (1 / 3);
      redGreen[cell] = r - g;
      yellowBlue[cell] = 0.5 * (r + g) - b;
      total += weights[cell];
      chroma += weights[cell] * (redGreen[cell] * redGreen[cell] + yellowBlue[cell] * yellowBlue[cell]);
    }
    // Cameras differ in saturation too.
    const gain = 1 / (Math.sqrt(chroma / total) + CHROMA_FLOOR);
    for (let cell = 0; cell < PATCH_CELLS; cell++) {
      redGreen[cell] *= gain;
      yellowBlue[cell] *= gain;
    }
  }

  private measureEdges(): void {
    const { tone, edgeAcross, edgeDown } = this;
    for (let cell = 0; cell < PATCH_CELLS; cell++) {
      const column = cell % PATCH_COLUMNS;
      const left = column > 0 ? cell - 1 : cell;
      const right = column < PATCH_COLUMNS - 1 ? cell + 1 : cell;
      const above = cell >= PATCH_COLUMNS ? cell - PATCH_COLUMNS : cell;
      const below = cell < PATCH_CELLS - PATCH_COLUMNS ? cell + PATCH_COLUMNS : cell;
      edgeAcross[cell] = 0.5 * Math.abs(tone[right] - tone[left]);
      edgeDown[cell] = 0.5 * (tone[below] - tone[above]);
    }
  }
}
