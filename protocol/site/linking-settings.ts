// The keys under `linking` in a site file: the costs, the energy and the solver.
import { z } from 'zod';

export const ENERGY_NAMES = ['linear', 'quadratic'] as const;
export const METHOD_NAMES = ['admm', 'subgradient'] as const;
export const COST_NAMES = ['likelihood', 'paper'] as const;
export type EnergyName = (typeof ENERGY_NAMES)[number];
export type MethodName = (typeof METHOD_NAMES)[number];

export const linkingSchema = z.strictObject({
  costs: z.enum(COST_NAMES).default('likelihood').describe('How a candidate link is priced.'),
  energy: z.enum(ENERGY_NAMES).default('quadratic').describe('linear is L-DD; quadratic is Q-DD.'),
  method: z.enum(METHOD_NAMES).default('admm').describe('How the multipliers are updated.'),
  virtualCost: z
    .number()
    .positive()
    .default(25)
    .describe("With the paper's costs, the price of a missing predecessor or successor."),
  skipCameras: z
    .boolean()
    .default(true)
    .describe('Link over two edges, past a camera that is down or missed the person.'),
  discover: z.boolean().default(true).describe('If the site lists no edges, live cameras discover them.'),
  overlap: z
    .boolean()
    .default(true)
    .describe('Find the neighbours that see the same ground, and match people there.'),
  returnSeconds: z
    .number()
    .min(0)
    .default(8)
    .describe('Someone who walks off the site and is away for longer than this comes back as a new visit.'),
  minConfidence: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe('Links with less confidence are not made. More gives fewer, surer links.'),
  maxRounds: z
    .int()
    .min(1)
    .max(1_000_000)
    .default(10_000)
    .describe('The round limit on a finished recording.'),
  horizonSeconds: z
    .number()
    .positive()
    .optional()
    .describe(
      'How long a live link stays open to revision. By default, until nothing is likely to change it.',
    ),
  silenceSeconds: z
    .number()
    .min(1)
    .default(30)
    .describe('A neighbour silent for this long is left out until it returns.'),
});

export type LinkingSettings = z.infer<typeof linkingSchema>;
