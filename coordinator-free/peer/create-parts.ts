// Builds the parts that a peer's linking and grouping share.
import type { PeerRecord } from '../../protocol/peer-message.js';
import { ShortGapCosts } from '../overlap/short-gap-costs.js';
import { Candidates } from './candidates.js';
import type { Clock } from './clock-offset.js';
import type { Grouping } from './grouping/grouping.js';
import { Ledger } from './ledger.js';
import { LinkOdds } from './link-odds.js';
import type { PeerParts } from './linking.js';
import { Neighbour } from './neighbour.js';
import { firstNeighbours } from './trials.js';
import type { PeerOptions } from './types.js';

/** `toSelf` takes the records that the camera sends itself. The grouping is built from these parts, so it comes later. */
export function createParts(
  options: PeerOptions,
  clock: Clock,
  toSelf: PeerRecord[],
  grouping: () => Grouping,
  onLearnt: () => void,
): PeerParts {
  const { camera, linking } = options;
  const costs = linking.costs === 'paper' ? options.costs : new ShortGapCosts(options.costs, grouping);
  const byCamera = new Map<string, Neighbour>();
  const candidates = new Candidates(costs, byCamera, linking.energy === 'quadratic');
  const self = new Neighbour(camera, candidates.graph, linking, toSelf);
  const neighbours = firstNeighbours(options).map((name) => new Neighbour(name, candidates.graph, linking));
  const everyone = [self, ...neighbours];
  for (const each of everyone) byCamera.set(each.camera, each);
  return {
    options,
    costs,
    clock,
    ledger: new Ledger(byCamera, clock),
    candidates,
    odds: new LinkOdds(candidates, byCamera, options),
    self,
    neighbours,
    everyone,
    byCamera,
    onLearnt,
    isGrouped: () => grouping().isGrouped,
  };
}
