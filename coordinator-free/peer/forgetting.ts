import type { PeerParts } from './linking.js';
import type { Neighbour } from './neighbour.js';

/** Observations are kept this much longer than needed, since travel times are still being learnt and clocks differ. */
const MARGIN_SECONDS = 120;
/** How far back a neighbour that was away is caught up. */
const CATCH_UP_SECONDS = 3600;
/** The most that are kept of each camera, even if a link could still reach them. */
const MAX_OBSERVATIONS = 100_000;

/** The time before which none of `neighbour`'s observations can precede one of this camera's. */
export function needsFromSeconds(
  { ledger, costs }: PeerParts,
  neighbour: Neighbour,
  nowSeconds: number,
): number {
  const window = costs.window(neighbour.camera);
  let earliestSeconds = nowSeconds;
  for (const own of ledger.pending) earliestSeconds = Math.min(earliestSeconds, own.observation.enter);
  return earliestSeconds - (window?.maxSeconds ?? 0);
}

/** Lets go of the observations that no link can reach any more, so that memory stays flat. */
export function forgetOldObservations(parts: PeerParts, nowSeconds: number): void {
  const { ledger, everyone, options, candidates } = parts;
  let neededFrom = Infinity;
  for (const neighbour of everyone) {
    const ownNeed = needsFromSeconds(parts, neighbour, nowSeconds);
    neighbour.forget(ownNeed - MARGIN_SECONDS, MAX_OBSERVATIONS);
    const { channel, needsFromSeconds: theirNeed } = neighbour;
    // On files a neighbour may rightly be hours behind.
    const oldest = options.liveClock || channel?.silent ? nowSeconds - CATCH_UP_SECONDS : -Infinity;
    neededFrom = Math.min(neededFrom, channel ? Math.max(theirNeed, oldest) : ownNeed);
  }
  for (const own of ledger.observations.values()) {
    if (!own.final || own.inView || own.held) continue;
    const unneeded = own.observation.leave < neededFrom - MARGIN_SECONDS && !own.subproblem;
    if (!unneeded && ledger.observations.size <= MAX_OBSERVATIONS) continue;
    candidates.closeOut(own);
    ledger.forget(own);
  }
  const parents = new Set([...ledger.pending].map(({ parent }) => parent?.id));
  for (const neighbour of everyone)
    for (const id of neighbour.parents.keys()) if (!parents.has(id)) neighbour.parents.delete(id);
}
