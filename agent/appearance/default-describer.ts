import { StripeDescriber } from './stripe-describer.js';
import { Axis, StripeHistogram } from './stripe-histogram.js';

/** Needs no training. Any change to what it computes needs a new name, since agents compare by name. */
export const defaultDescriber = new StripeDescriber('stripes-1', (cues) => [
  new StripeHistogram(14, 0.7, [new Axis(cues.tone, -1.3, 1.5, 5)]),
  new StripeHistogram(8, 1, [
    new Axis(cues.tone, -0.8, 0.8, 2),
    new Axis(cues.redGreen, -1.3, 1.3, 3),
    new Axis(cues.yellowBlue, -1.3, 1.3, 3),
  ]),
  new StripeHistogram(8, 1, [new Axis(cues.edgeAcross, 0, 0.6, 3), new Axis(cues.edgeDown, -0.5, 0.5, 5)]),
  new StripeHistogram(4, 0.3, [
    new Axis(cues.absoluteRedGreen, -0.27, 0.27, 5),
    new Axis(cues.absoluteYellowBlue, -0.27, 0.27, 5),
  ]),
  new StripeHistogram(4, 0.2, [new Axis(cues.absoluteTone, 3, 15.5, 5)]),
]);
