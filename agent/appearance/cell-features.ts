// The colours and gradients at each cell of a patch, which the default descriptor counts into histograms.
import { PATCH_CELLS, PATCH_COLUMNS, type Patch } from './patch.js';

/** Added to a channel's standard deviation, in grey levels, so that noise on plain clothes is not amplified. */
const CONTRAST_FLOOR = 10;
/** The same for the colour differences, so that noise on grey clothes is not amplified. */
const CHROMA_FLOOR = 0.05;

/**
 * One value of each feature for each cell. Most come from channels that are standardised over the person, which cancels
 * a camera's gain, black level and colour cast. Red-green and yellow-blue are the opponent colour axes.
 */
export class CellFeatures {
  readonly intensity = new Float64Array(PATCH_CELLS);
  readonly redGreen = new Float64Array(PATCH_CELLS);
  readonly yellowBlue = new Float64Array(PATCH_CELLS);
  /** Unsigned, so that it is the same whichever way the person walks. */
  readonly gradientX = new Float64Array(PATCH_CELLS);
  readonly gradientY = new Float64Array(PATCH_CELLS);
  /** Not standardised. Only these tell someone dressed all in red from someone all in blue. */
  readonly absoluteIntensity = new Float64Array(PATCH_CELLS);
  readonly absoluteRedGreen = new Float64Array(PATCH_CELLS);
  readonly absoluteYellowBlue = new Float64Array(PATCH_CELLS);
  private readonly means = new Float64Array(3);
  private readonly gains = new Float64Array(3);

  measure(patch: Patch): void {
    this.measureChannels(patch);
    this.measureColours(patch);
    this.measureGradients();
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
    const { means, gains, intensity, redGreen, yellowBlue } = this;
    const { absoluteIntensity, absoluteRedGreen, absoluteYellowBlue } = this;
    let total = 1e-9;
    let chroma = 0;
    for (let cell = 0; cell < PATCH_CELLS; cell++) {
      const red = planes[cell];
      const green = planes[PATCH_CELLS + cell];
      const blue = planes[2 * PATCH_CELLS + cell];
      const grey = (red + green + blue) * (1 / 3);
      // The offset keeps the hue of near-black pixels, which is mostly noise, near neutral.
      const perGrey = 1 / (grey + 120);
      absoluteIntensity[cell] = Math.sqrt(grey);
      absoluteRedGreen[cell] = (red - green) * perGrey;
      absoluteYellowBlue[cell] = (0.5 * (red + green) - blue) * perGrey;
      const r = (red - means[0]) * gains[0];
      const g = (green - means[1]) * gains[1];
      const b = (blue - means[2]) * gains[2];
      intensity[cell] = (r + g + b) * (1 / 3);
      redGreen[cell] = r - g;
      yellowBlue[cell] = 0.5 * (r + g) - b;
      total += weights[cell];
      chroma += weights[cell] * (redGreen[cell] * redGreen[cell] + yellowBlue[cell] * yellowBlue[cell]);
    }
    // Cameras differ in saturation too, so that is standardised as well.
    const gain = 1 / (Math.sqrt(chroma / total) + CHROMA_FLOOR);
    for (let cell = 0; cell < PATCH_CELLS; cell++) {
      redGreen[cell] *= gain;
      yellowBlue[cell] *= gain;
    }
  }

  private measureGradients(): void {
    const { intensity, gradientX, gradientY } = this;
    for (let cell = 0; cell < PATCH_CELLS; cell++) {
      const column = cell % PATCH_COLUMNS;
      const left = column > 0 ? cell - 1 : cell;
      const right = column < PATCH_COLUMNS - 1 ? cell + 1 : cell;
      const above = cell >= PATCH_COLUMNS ? cell - PATCH_COLUMNS : cell;
      const below = cell < PATCH_CELLS - PATCH_COLUMNS ? cell + PATCH_COLUMNS : cell;
      gradientX[cell] = 0.5 * Math.abs(intensity[right] - intensity[left]);
      gradientY[cell] = 0.5 * (intensity[below] - intensity[above]);
    }
  }
}
