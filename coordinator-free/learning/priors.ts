import type { Coupling, Passage } from '../../protocol/camera-model.js';
import { unwarp, warp } from '../costs/passage-odds.js';
import type { Component, Way } from './scene.js';

export const STRAY_SHARE = 0.15;
/** How far from where they left people come back, as a part of the picture. */
export const DRIFT = 0.13;

type Prior = Component['prior'];

const OWN_PRIORS = {
  occlusion: { warped: warp(1.2), doubt: 0.2, spread: 0.6, share: 0.08 },
  return: { warped: warp(8), doubt: 0.6, spread: 0.8, share: 0.2 },
};

export function uncoupled(): Coupling {
  return { fromMean: 0, fromSpread: 1, toMean: 0, toSpread: 1, correlation: 0 };
}

export function newComponent(way: Way, kind: Passage['kind'], prior: Prior): Component {
  const passage: Passage = {
    from: way.from.view.camera,
    to: way.to.view.camera,
    kind,
    people: 0,
    surePeople: 0,
    perSecond: prior.share * way.to.view.staysPerSecond,
    exitShare: way.from.view.zones.map(() => prior.share),
    entryShare: way.to.view.zones.map(() => prior.share),
    travel: {
      typicalSeconds: unwarp(prior.warped),
      spread: Math.hypot(prior.spread, prior.doubt),
      strayShare: STRAY_SHARE,
      slopes: [0, 0, 0, 0, 0, 0],
      centres: [0, 0, 0, 0, 0, 0],
    },
    drift: [DRIFT, DRIFT],
    acrossAxes: [0, 0, 0, 0],
    across: uncoupled(),
    pace: uncoupled(),
    size: uncoupled(),
  };
  return { passage, prior, parts: new Float64Array(way.candidates.length) };
}

/** `share` is the part of a camera's people who are expected to take this way. */
export function walkPrior(travelSeconds: number | undefined, share: number): Prior {
  if (travelSeconds === undefined) return { warped: warp(20), doubt: 1.2, spread: 0.2, share };
  return { warped: warp(travelSeconds), doubt: 0.3, spread: 0.2, share };
}

export function ownComponents(way: Way): Component[] {
  return (['occlusion', 'return'] as const).map((kind) => newComponent(way, kind, { ...OWN_PRIORS[kind] }));
}
