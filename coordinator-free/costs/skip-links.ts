// Links from a camera two edges away, for a person whom the camera between missed. The paper leaves these out
// (section 2.2). They are too rare to learn, so their likelihood ratio is built from the edge that is known.
import { asinh } from '../../math/scalars.js';
import { dot } from '../../math/vectors.js';
import type { CameraModel, Passage, Travel } from '../../protocol/camera-model-codec.js';
import type { Topology } from '../../protocol/site/topology.js';
import type { Crossing } from './features.js';
import { passagesFrom, viewIn } from './model-parts.js';
import { gapDensity } from './passage-likelihood.js';
import { SKIPS } from './tuning.js';

/** A walk from a far camera, past `middle`, to the model's own camera. */
export interface Skip {
  middle: string;
  /** Over both edges and through the view of `middle`. */
  travel: Travel;
  /** From `middle` to here. */
  passages: Passage[];
  /** The share of the far camera's people who take this walk. */
  share: number;
}

export function skipsFrom(far: string, model: CameraModel, topology: Topology): Skip[] {
  return topology.between(far, model.camera).flatMap((middle) => {
    const passages = passagesFrom(model, middle);
    if (passages.length === 0) return [];
    const near = passages.reduce((a, b) => (b.people > a.people ? b : a)).travel;
    // Only its own two cameras learn the far edge. Here it takes its stated time, or else that of the near edge.
    const statedSeconds = topology.edge(far, middle)?.travelSeconds;
    const nearSeconds = Math.max(0, near.typicalSeconds);
    const travel = {
      ...near,
      typicalSeconds: (statedSeconds ?? nearSeconds) + viewIn(model, middle)!.dwellSeconds + nearSeconds,
      spread: Math.max(near.spread, statedSeconds === undefined ? SKIPS.unstatedSpread : SKIPS.statedSpread),
      strayShare: SKIPS.strayShare,
    };
    const walkCount = topology.adjacent(far).length * Math.max(1, topology.adjacent(middle).length - 1);
    return [{ middle, travel, passages, share: SKIPS.onwardShare / walkCount }];
  });
}

/**
 * Like `passageRatio`. `arriveShare` is the share of such entries that have no predecessor, and `downShare`
 * the share of the gap in which the middle camera was down.
 */
export function skipRatio(
  { travel, passages, share }: Skip,
  entry: Crossing,
  gapSeconds: number,
  arriveShare: number,
  downShare: number,
): number {
  const furtherMissed = Math.min(arriveShare * SKIPS.unexplainedShare, SKIPS.mostFurtherMissedShare);
  const missedShare = Math.min(1, SKIPS.missedShare + furtherMissed + SKIPS.outageWeight * downShare);
  let [entryShare, perSecond] = [0, 0];
  for (const passage of passages) {
    entryShare += dot(passage.entryShare, entry.zones);
    perSecond += passage.perSecond;
  }
  const density = gapDensity(travel, asinh(gapSeconds) - asinh(travel.typicalSeconds), gapSeconds);
  return (missedShare * share * density * entryShare) / perSecond;
}
