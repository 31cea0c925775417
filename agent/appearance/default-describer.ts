// Defines the default descriptor, and the finer one that is the input of a trained model.
import type { CellFeatures } from './cell-features.js';
import { StripeDescriber } from './stripe-describer.js';
import { Axis, StripeHistogram } from './stripe-histogram.js';

/** Each histogram is given its number of stripes, its weight and its axes; each axis its feature, range and bins. */
function histogramsOf(features: CellFeatures, gradientStripes: number): StripeHistogram[] {
  return [
    new StripeHistogram(14, 0.7, [new Axis(features.intensity, -1.3, 1.5, 5)]),
    new StripeHistogram(8, 1, [
      new Axis(features.intensity, -0.8, 0.8, 2),
      new Axis(features.redGreen, -1.3, 1.3, 3),
      new Axis(features.yellowBlue, -1.3, 1.3, 3),
    ]),
    new StripeHistogram(gradientStripes, 1, [
      new Axis(features.gradientX, 0, 0.6, 3),
      new Axis(features.gradientY, -0.5, 0.5, 5),
    ]),
    new StripeHistogram(4, 0.3, [
      new Axis(features.absoluteRedGreen, -0.27, 0.27, 5),
      new Axis(features.absoluteYellowBlue, -0.27, 0.27, 5),
    ]),
    new StripeHistogram(4, 0.2, [new Axis(features.absoluteIntensity, 3, 15.5, 5)]),
  ];
}

/** Needs no training. Any change to what it computes needs a new name, since agents compare by name. */
export const defaultDescriber = new StripeDescriber('stripes-1', (features) => histogramsOf(features, 8));

/** The input of a trained model. It is never sent, so it can be longer. Model files record its name. */
export const modelFeatures = new StripeDescriber('fine-stripes-1', (features) => [
  ...histogramsOf(features, 16),
  new StripeHistogram(16, 1, [
    new Axis(features.intensity, -0.8, 0.8, 3),
    new Axis(features.gradientY, -0.4, 0.4, 3),
  ]),
]);
