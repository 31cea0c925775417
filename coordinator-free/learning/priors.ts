// The passages that a fit starts from, before it has seen anyone take them.
import { asinh } from '../../math/scalars.js';
import type { Passage, TravelInputs } from '../../protocol/camera-model-codec.js';
import type { BivariateNormal } from '../../protocol/camera-model.js';
import type { Component, DirectedEdge, PassagePrior } from './training-set.js';
import { RETURN_PRIORS, TRAVEL_FIT, WALK_PRIORS } from './tuning.js';

export function uncorrelated(): BivariateNormal {
  return { fromMean: 0, fromSpread: 1, toMean: 0, toSpread: 1, correlation: 0 };
}

function zeroInputs(): TravelInputs {
  return { exitPace: 0, exitX: 0, exitY: 0, entryPace: 0, entryX: 0, entryY: 0 };
}

export function newComponent(edge: DirectedEdge, kind: Passage['kind'], prior: PassagePrior): Component {
  const passage: Passage = {
    from: edge.from.view.camera,
    to: edge.to.view.camera,
    kind,
    people: 0,
    surePeople: 0,
    perSecond: prior.share * edge.to.view.observationsPerSecond,
    exitShare: edge.from.view.zones.map(() => prior.share),
    entryShare: edge.to.view.zones.map(() => prior.share),
    travel: {
      typicalSeconds: Math.sinh(prior.asinhGap),
      spread: Math.hypot(prior.spread, prior.uncertainty),
      strayShare: TRAVEL_FIT.strayShare,
      slopes: zeroInputs(),
      centres: zeroInputs(),
    },
    drift: { x: RETURN_PRIORS.drift, y: RETURN_PRIORS.drift },
    acrossAxes: { exit: { x: 0, y: 0 }, entry: { x: 0, y: 0 } },
    across: uncorrelated(),
    pace: uncorrelated(),
    stature: uncorrelated(),
  };
  return { passage, prior, responsibilities: new Float64Array(edge.candidates.length) };
}

/** `share` is the share of a camera's people who are expected to take this walk. */
export function walkPrior(statedSeconds: number | undefined, share: number): PassagePrior {
  const { unstatedSeconds, unstatedUncertainty, statedUncertainty, spread } = WALK_PRIORS;
  const uncertainty = statedSeconds === undefined ? unstatedUncertainty : statedUncertainty;
  return { asinhGap: asinh(statedSeconds ?? unstatedSeconds), uncertainty, spread, share };
}

/** For the edge from a camera to itself: tracks that an occlusion broke, and people who step out and come back. */
export function returnComponents(edge: DirectedEdge): Component[] {
  return [
    newComponent(edge, 'occlusion', {
      asinhGap: asinh(RETURN_PRIORS.occlusionSeconds),
      uncertainty: RETURN_PRIORS.occlusionUncertainty,
      spread: RETURN_PRIORS.occlusionSpread,
      share: RETURN_PRIORS.occlusionShare,
    }),
    newComponent(edge, 'return', {
      asinhGap: asinh(RETURN_PRIORS.returnSeconds),
      uncertainty: RETURN_PRIORS.returnUncertainty,
      spread: RETURN_PRIORS.returnSpread,
      share: RETURN_PRIORS.returnShare,
    }),
  ];
}
