// What a fit works on: some cameras' observations, and the candidate links between them.
import { asinh } from '../../math/scalars.js';
import type { AppearanceModel, Passage, View } from '../../protocol/camera-model-codec.js';
import type { Observation } from '../../protocol/observation.js';
import type { CentredDescriptors } from '../costs/appearance-likelihood.js';
import { type Crossing, type Features, featuresOf } from '../costs/features.js';
import { WINDOW } from '../costs/tuning.js';
import type { Cues } from './cues.js';
import { busySeconds, clusterPoses, fitView, nearestPose } from './fit-view.js';
import { CANDIDATES, ZONES } from './tuning.js';

export interface TrainingObservation extends Features {
  /** Its place in the training set's `descriptors`. */
  descriptorSlot: number;
  /** The zone groups by which it entered and left. */
  entryGroup: number;
  exitGroup: number;
  /** The prior probabilities of having no predecessor, and no successor. */
  arriveShare: number;
  departShare: number;
  /** The posterior probabilities of having a predecessor, and a successor. */
  linkedIn: number;
  linkedOut: number;
  /** Belief propagation's sums over its incoming links, and over its outgoing ones. */
  inTotal: number;
  outTotal: number;
}

export interface TrainingCamera {
  view: View;
  /** Zones are clustered into a few groups, so that each has enough people to show a travel time. */
  groupOfZone: number[];
  /** In order of entry. */
  observations: TrainingObservation[];
  busySeconds: number;
}

export interface Candidate {
  from: TrainingObservation;
  to: TrainingObservation;
  gapSeconds: number;
  asinhGap: number;
  /** Of their appearance; NaN if unknown. */
  similarity: number;
  /** What labels say of it, if they say anything. */
  isTrue: boolean | undefined;
  /** The likelihood ratio from appearance or labels. */
  evidence: number;
  /** The whole likelihood ratio, and the posterior probability that the link is true. */
  ratio: number;
  probability: number;
  /** Belief propagation's messages: the probabilities that no other link takes the exit, and the entry. */
  exitFree: number;
  entryFree: number;
}

export interface PassagePrior {
  /** The typical travel time, how uncertain that is, and how much people differ from it. All in asinh(seconds). */
  asinhGap: number;
  uncertainty: number;
  spread: number;
  /** The share of a camera's people who take the passage. */
  share: number;
}

/** A passage, as one component of a directed edge's mixture. */
export interface Component {
  passage: Passage;
  prior: PassagePrior;
  /** For each candidate of the edge: the probability that it took this passage, if it is a true link. */
  responsibilities: Float64Array;
}

export interface EdgePlan {
  from: string;
  to: string;
  travelSeconds?: number;
}

/** One direction of an edge, with its candidate links. A camera's returns are an edge from it to itself. */
export interface DirectedEdge {
  from: TrainingCamera;
  to: TrainingCamera;
  /** As the site file states it. */
  travelSeconds: number | undefined;
  /** In order of their successors' entry. */
  candidates: Candidate[];
  components: Component[];
}

export interface TrainingSet {
  cameras: Map<string, TrainingCamera>;
  edges: DirectedEdge[];
  startSeconds: number;
  endSeconds: number;
  cues: Cues;
  appearance?: AppearanceModel;
  descriptors?: CentredDescriptors;
  /** Limits on the likelihood ratio of appearance. */
  appearanceLimits: { least: number; most: number };
}

function buildCamera(name: string, seen: readonly Observation[], cues: Cues): TrainingCamera {
  const view = fitView(name, seen, cues.zones);
  const centres = clusterPoses(view.zones, ZONES.groupRadius, ZONES.mostGroups, 'outermost');
  const groupOfZone = view.zones.map((zone) => nearestPose(zone, centres));
  const groupOf = ({ zones }: Crossing): number => groupOfZone[zones.indexOf(Math.max(...zones))];
  const observations = seen.map((observation): TrainingObservation => {
    const { entry, exit, stature } = featuresOf(observation, view);
    if (!cues.pace) entry.pace = exit.pace = 0;
    return {
      observation,
      entry,
      exit,
      stature: cues.stature ? stature : NaN,
      descriptorSlot: 0,
      entryGroup: groupOf(entry),
      exitGroup: groupOf(exit),
      arriveShare: 1,
      departShare: 1,
      linkedIn: 0,
      linkedOut: 0,
      inTotal: 0,
      outTotal: 0,
    };
  });
  return { view, groupOfZone, observations, busySeconds: busySeconds(seen) };
}

export function buildEdge(
  from: TrainingCamera,
  to: TrainingCamera,
  travelSeconds: number | undefined,
): DirectedEdge {
  const { mostPerEntry, statedTimes, statedMarginSeconds } = CANDIDATES;
  const minSeconds = from === to ? WINDOW.leastReturnSeconds : WINDOW.leastSeconds;
  const unstatedSeconds = from === to ? CANDIDATES.returnSeconds : CANDIDATES.unstatedSeconds;
  const maxSeconds =
    travelSeconds === undefined ? unstatedSeconds : statedTimes * travelSeconds + statedMarginSeconds;
  const exits = from.observations
    .filter((seen) => !seen.observation.outlasted)
    .sort((a, b) => a.observation.leave - b.observation.leave);
  const candidates: Candidate[] = [];
  // The exits from `first` up to `end` are within the window of the present entry.
  let [first, end] = [0, 0];
  for (const entry of to.observations) {
    const { enter, joined } = entry.observation;
    if (joined) continue;
    while (end < exits.length && enter - exits[end].observation.leave >= minSeconds) end++;
    while (first < end && enter - exits[first].observation.leave > maxSeconds) first++;
    // In a crowd, those kept lie around the stated travel time, or else are the latest.
    let last = end;
    while (last - first > mostPerEntry && travelSeconds !== undefined) {
      if (enter - exits[last - mostPerEntry / 2].observation.leave >= travelSeconds) break;
      last--;
    }
    for (let i = Math.max(first, last - mostPerEntry); i < last; i++) {
      if (exits[i].observation.enter >= enter) continue;
      const gapSeconds = enter - exits[i].observation.leave;
      candidates.push({
        from: exits[i],
        to: entry,
        gapSeconds,
        asinhGap: asinh(gapSeconds),
        similarity: NaN,
        isTrue: undefined,
        evidence: 1,
        ratio: 0,
        probability: 0,
        exitFree: 1,
        entryFree: 1,
      });
    }
  }
  return { from, to, travelSeconds, candidates, components: [] };
}

/** Each camera's observations must be in order of entry. */
export function buildTrainingSet(
  observations: ReadonlyMap<string, readonly Observation[]>,
  plans: readonly EdgePlan[],
  cues: Cues,
): TrainingSet {
  const set: TrainingSet = {
    cameras: new Map(),
    edges: [],
    startSeconds: Infinity,
    endSeconds: -Infinity,
    cues,
    appearanceLimits: { least: 0, most: Infinity },
  };
  const cameraOf = (name: string): TrainingCamera => {
    let camera = set.cameras.get(name);
    if (camera) return camera;
    set.cameras.set(name, (camera = buildCamera(name, observations.get(name) ?? [], cues)));
    for (const { observation } of camera.observations) {
      set.startSeconds = Math.min(set.startSeconds, observation.enter);
      set.endSeconds = Math.max(set.endSeconds, observation.leave);
    }
    return camera;
  };
  set.edges = plans.map((plan) => buildEdge(cameraOf(plan.from), cameraOf(plan.to), plan.travelSeconds));
  return set;
}

export function passagesOf(edges: readonly DirectedEdge[]): Passage[] {
  return edges.flatMap(({ components }) => components.map(({ passage }) => passage));
}
