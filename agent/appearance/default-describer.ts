import type { Cues } from './cell-features.js';
import { StripeDescriber } from './stripe-describer.js';
import { Axis, StripeHistogram } from './stripe-histogram.js';

function histogramsOf(cues: Cues, edgeStripes: number): StripeHistogram[] {
  return [
    new StripeHistogram(14, 0.7, [new Axis(cues.tone, -1.3, 1.5, 5)]),
    new StripeHistogram(8, 1, [
      new Axis(cues.tone, -0.8, 0.8, 2),
      new Axis(cues.redGreen, -1.3, 1.3, 3),
      new Axis(cues.yellowBlue, -1.3, 1.3, 3),
    ]),
    new StripeHistogram(edgeStripes, 1, [
      new Axis(cues.edgeAcross, 0, 0.6, 3),
      new Axis(cues.edgeDown, -0.5, 0.5, 5),
    ]),
    new StripeHistogram(4, 0.3, [
      new Axis(cues.absoluteRedGreen, -0.27, 0.27, 5),
      new Axis(cues.absoluteYellowBlue, -0.27, 0.27, 5),
    ]),
    new StripeHistogram(4, 0.2, [new Axis(cues.absoluteTone, 3, 15.5, 5)]),
  ];
}

/** Needs no training. Any change to what it computes needs a new name, since agents compare by name. */
export const defaultDescriber = new StripeDescriber('stripes-1', (cues) => histogramsOf(cues, 8));

/** What a trained model starts from. These values are never sent, so there can be more. Model files hold the name. */
export const modelFeatures = new StripeDescriber('fine-stripes-1', (cues) => [
  ...histogramsOf(cues, 16),
  new StripeHistogram(16, 1, [new Axis(cues.tone, -0.8, 0.8, 3), new Axis(cues.edgeDown, -0.4, 0.4, 3)]),
]);
