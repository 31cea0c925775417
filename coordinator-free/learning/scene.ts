import type { AppearanceModel, Passage, View } from '../../protocol/camera-model.js';
import type { Observation } from '../../protocol/observation.js';
import type { Portraits } from '../costs/looks.js';
import { LEAST_GAP_SECONDS, LEAST_OWN_GAP_SECONDS, warp } from '../costs/passage-odds.js';
import { toStay, type End, type Stay } from '../costs/stay.js';
import type { Cues } from './cues.js';
import { busySeconds, clusterPlaces, fitView, nearestPlace } from './fit-view.js';

/** Each entry is tried against at most this many exits of one camera. */
const MOST_CANDIDATES = 48;
export const MOST_DOORS = 5;
const DOOR_RADIUS = 0.4;
const UNKNOWN_REACH_SECONDS = 600;
const OWN_REACH_SECONDS = 180;

/** A stay while it is being learnt from. */
export interface Node extends Stay {
  /** Its slot in the scene's portraits. */
  portrait: number;
  /** The doors it entered and left by. */
  entryDoor: number;
  exitDoor: number;
  /** The prior chances of having no predecessor and no successor. */
  arriveShare: number;
  departShare: number;
  /** The chances of having one, given everything. */
  linkedIn: number;
  linkedOut: number;
  /** Belief propagation's running sums. */
  inTotal: number;
  outTotal: number;
}

export interface Camera {
  view: View;
  /** Zones gathered into a few doors: the door of each zone. */
  doors: number[];
  /** In order of entry. */
  nodes: Node[];
  busySeconds: number;
}

export interface Candidate {
  from: Node;
  to: Node;
  gapSeconds: number;
  warped: number;
  similarity: number;
  /** What labels say of it, if they say anything. */
  isTrue: boolean | undefined;
  /** The likelihood ratio from appearance or labels. */
  evidence: number;
  /** The whole likelihood ratio, and the chance that the link is true. */
  odds: number;
  chance: number;
  /** Belief propagation's messages: how free the exit is, and how free the entry. */
  exitFree: number;
  entryFree: number;
}

/** A passage with what it is drawn towards, and its part in each of its way's candidates. */
export interface Component {
  passage: Passage;
  prior: { warped: number; doubt: number; spread: number; share: number };
  parts: Float64Array;
}

export interface WayPlan {
  from: string;
  to: string;
  travelSeconds?: number;
}

/** All the links that may lead from one camera to another. */
export interface Way {
  from: Camera;
  to: Camera;
  travelSeconds: number | undefined;
  candidates: Candidate[];
  components: Component[];
}

export interface Scene {
  cameras: Map<string, Camera>;
  ways: Way[];
  startSeconds: number;
  endSeconds: number;
  cues: Cues;
  appearance?: AppearanceModel;
  portraits?: Portraits;
  /** The least and the most that appearance may say for a link. */
  lookOddsRange: readonly [number, number];
}

function buildCamera(name: string, observations: readonly Observation[], cues: Cues): Camera {
  const view = fitView(name, observations, cues.zones);
  const centres = clusterPlaces(view.zones, DOOR_RADIUS, MOST_DOORS, 'rim');
  const doors = view.zones.map((zone) => nearestPlace(zone, centres));
  const doorOf = ({ zones }: End): number => doors[zones.indexOf(Math.max(...zones))];
  const nodes = observations.map((observation): Node => {
    const { entry, exit, size } = toStay(observation, view);
    if (!cues.pace) entry.pace = exit.pace = 0;
    return {
      observation,
      entry,
      exit,
      size: cues.size ? size : NaN,
      portrait: 0,
      entryDoor: doorOf(entry),
      exitDoor: doorOf(exit),
      arriveShare: 1,
      departShare: 1,
      linkedIn: 0,
      linkedOut: 0,
      inTotal: 0,
      outTotal: 0,
    };
  });
  return { view, doors, nodes, busySeconds: busySeconds(observations) };
}

export function buildWay(from: Camera, to: Camera, travelSeconds: number | undefined): Way {
  const leastGap = from === to ? LEAST_OWN_GAP_SECONDS : LEAST_GAP_SECONDS;
  const unknownReach = from === to ? OWN_REACH_SECONDS : UNKNOWN_REACH_SECONDS;
  const reach = travelSeconds === undefined ? unknownReach : 6 * travelSeconds + 10;
  const exits = from.nodes.toSorted((a, b) => a.observation.leave - b.observation.leave);
  const candidates: Candidate[] = [];
  let [first, end] = [0, 0];
  for (const entry of to.nodes) {
    const { enter } = entry.observation;
    while (end < exits.length && enter - exits[end].observation.leave >= leastGap) end++;
    while (first < end && enter - exits[first].observation.leave > reach) first++;
    // In a crowd, those kept lie around the stated travel time, or else are the latest.
    let last = end;
    while (last - first > MOST_CANDIDATES && travelSeconds !== undefined) {
      if (enter - exits[last - MOST_CANDIDATES / 2].observation.leave >= travelSeconds) break;
      last--;
    }
    for (let i = Math.max(first, last - MOST_CANDIDATES); i < last; i++) {
      if (exits[i].observation.enter >= enter) continue;
      candidates.push({
        from: exits[i],
        to: entry,
        gapSeconds: enter - exits[i].observation.leave,
        warped: warp(enter - exits[i].observation.leave),
        similarity: NaN,
        isTrue: undefined,
        evidence: 1,
        odds: 0,
        chance: 0,
        exitFree: 1,
        entryFree: 1,
      });
    }
  }
  return { from, to, travelSeconds, candidates, components: [] };
}

/** Each camera's observations must be in order of entry. */
export function buildScene(
  observations: ReadonlyMap<string, readonly Observation[]>,
  plans: readonly WayPlan[],
  cues: Cues,
): Scene {
  const scene: Scene = {
    cameras: new Map(),
    ways: [],
    startSeconds: Infinity,
    endSeconds: -Infinity,
    cues,
    lookOddsRange: [0, Infinity],
  };
  const cameraOf = (name: string): Camera => {
    let camera = scene.cameras.get(name);
    if (camera) return camera;
    scene.cameras.set(name, (camera = buildCamera(name, observations.get(name) ?? [], cues)));
    for (const { observation } of camera.nodes) {
      scene.startSeconds = Math.min(scene.startSeconds, observation.enter);
      scene.endSeconds = Math.max(scene.endSeconds, observation.leave);
    }
    return camera;
  };
  scene.ways = plans.map((plan) => buildWay(cameraOf(plan.from), cameraOf(plan.to), plan.travelSeconds));
  return scene;
}
