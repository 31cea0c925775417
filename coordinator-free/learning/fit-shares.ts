// The M step for zones: the share of each zone's exits and entries that take each passage, or none. These
// shares are our p_e of equation 7.
import { clamp, TINY } from '../../math/scalars.js';
import { sum, zeros } from '../../math/vectors.js';
import type {
  Component,
  DirectedEdge,
  TrainingCamera,
  TrainingObservation,
  TrainingSet,
} from './training-set.js';
import { OPPOSITE, SHARES, STEPS } from './tuning.js';

type Side = 'entry' | 'exit';

function addTo(counts: number[], zones: readonly number[], weight: number): void {
  for (let zone = 0; zone < counts.length; zone++) counts[zone] += weight * zones[zone];
}

/** By zone, the expected number of people who took the passage. */
function countTaken(edge: DirectedEdge, { responsibilities }: Component, side: Side): number[] {
  const counts = (side === 'exit' ? edge.from : edge.to).view.zones.map(() => 0);
  for (let i = 0; i < responsibilities.length; i++) {
    const link = edge.candidates[i];
    const weight = link.probability * responsibilities[i];
    if (weight > STEPS.leastZoneProbability)
      addTo(counts, side === 'exit' ? link.from.exit.zones : link.to.entry.zones, weight);
  }
  return counts;
}

/** What one side of a camera shows, by zone: a row for each passage, and a last one for the unlinked. */
interface Counts {
  edges: DirectedEdge[];
  components: Component[];
  rows: number[][];
  /** The sum of the rows. */
  byZone: number[];
}

function countSide(set: TrainingSet, camera: TrainingCamera, side: Side): Counts {
  const edges = set.edges.filter((edge) => (side === 'exit' ? edge.from : edge.to) === camera);
  const components: Component[] = [];
  const taken: number[][] = [];
  for (const edge of edges) {
    components.push(...edge.components);
    for (const component of edge.components) taken.push(countTaken(edge, component, side));
  }

  // Someone who left just before the recording ended had no time to be seen again, and so proves nothing.
  const people = taken.map(sum);
  const typicalSeconds =
    sum(components.map(({ passage }, i) => people[i] * passage.travel.typicalSeconds)) / (sum(people) + TINY);
  const secondsLeft = ({ observation }: TrainingObservation): number =>
    side === 'exit' ? set.endSeconds - observation.leave : observation.enter - set.startSeconds;
  const unlinked = camera.view.zones.map(() => 0);
  for (const seen of camera.observations) {
    if (side === 'exit' ? seen.observation.outlasted : seen.observation.joined) continue;
    const probability = Math.max(0, 1 - (side === 'exit' ? seen.linkedOut : seen.linkedIn));
    const share = side === 'exit' ? seen.departShare : seen.arriveShare;
    addTo(unlinked, seen[side].zones, secondsLeft(seen) < typicalSeconds ? probability * share : probability);
  }
  const byZone = unlinked.slice();
  for (const row of taken) addTo(byZone, row, 1);
  return { edges, components, rows: [...taken, unlinked], byZone };
}

/**
 * A doorway leads to the same place in both directions. So the other side's counts are a prior for this side's. They
 * count as only a few people, and fade as this side gets its own, so that a one-way door is soon learnt.
 */
function countsFromOpposite(own: Counts, opposite: Counts): number[][] {
  const borrowed = own.rows.map(() => zeros(own.byZone.length));
  opposite.components.forEach(({ passage: { from, to, kind } }, i) => {
    const mirror = own.components.findIndex(
      ({ passage }) => passage.from === to && passage.to === from && passage.kind === kind,
    );
    addTo(borrowed[mirror], opposite.rows[i], 1);
  });
  addTo(borrowed.at(-1)!, opposite.rows.at(-1)!, 1);
  const shareLeft = (count: number): number => OPPOSITE.doorwayWeight / (OPPOSITE.doorwayWeight + count);
  const weights = own.byZone.map((count, zone) => shareLeft(count) * shareLeft(opposite.byZone[zone]));
  for (const row of borrowed) for (let zone = 0; zone < row.length; zone++) row[zone] *= weights[zone];
  return borrowed;
}

/** Splits the entries, or the exits, of each zone between the camera's passages and "none of them". */
function fitSide(
  { view }: TrainingCamera,
  side: Side,
  own: Counts,
  opposite: Counts,
  onlineShareOf?: (edge: DirectedEdge) => number,
): void {
  const { cameraWeight, zoneWeight, leastUnlinkedShare } = SHARES;
  const { edges, components, rows: counts, byZone } = own;
  const people = counts.map(sum);

  // A zone's shares are drawn towards the camera's.
  const priors = components.map(({ prior }) => prior.share);
  priors.push(Math.max(SHARES.leastPriorUnlinkedShare, 1 - sum(priors)));
  const total = sum(byZone) + cameraWeight * sum(priors);
  const overall = counts.map((row, i) => (sum(row) + cameraWeight * priors[i]) / total);
  const borrowed = countsFromOpposite(own, opposite);
  const weights = byZone.map((count) => count + zoneWeight);
  for (const row of borrowed) addTo(weights, row, 1);
  const shares = counts.map((row, i) =>
    row.map((count, zone) => (count + borrowed[i][zone] + zoneWeight * overall[i]) / weights[zone]),
  );
  const none = shares[components.length].map((share) => Math.max(share, leastUnlinkedShare));
  if (onlineShareOf) {
    // Handovers went unseen while a neighbour was offline. So its passages get more, and the unlinked less.
    const onlineShares = edges.flatMap((edge) => edge.components.map(() => onlineShareOf(edge)));
    const floor = Math.max(
      leastUnlinkedShare,
      SHARES.leastOfflineUnlinkedShare * (1 - Math.min(...onlineShares)),
    );
    const least = none.map((share) => Math.min(share, floor));
    onlineShares.forEach((onlineShare, i) => {
      if (onlineShare === 1) return;
      const whileOffline = (1 - onlineShare) * sum(byZone);
      overall[i] = Math.min(1, (overall[i] * total) / (total - whileOffline));
      shares[i] = shares[i].map((before, zone) => {
        const count = counts[i][zone] + zoneWeight * overall[i];
        const share = Math.min(count / (onlineShare * byZone[zone] + zoneWeight), before + none[zone]);
        none[zone] = clamp(none[zone] - (share - before), least[zone], 1);
        return Math.min(share, 1);
      });
    });
  }
  if (side === 'exit') view.departShare = none;
  else view.arriveShare = none;
  components.forEach(({ passage }, i) => {
    if (side === 'exit') return void (passage.exitShare = shares[i]);
    passage.people = people[i];
    passage.perSecond = overall[i] * view.observationsPerSecond;
    // A return or an occlusion ends near where it began, so its entry zone adds no evidence.
    passage.entryShare = passage.kind === 'walk' ? shares[i] : shares[i].map(() => overall[i]);
  });
}

function fitSides(
  set: TrainingSet,
  camera: TrainingCamera,
  onlineShareOf?: (edge: DirectedEdge) => number,
): void {
  const [exits, entries] = [countSide(set, camera, 'exit'), countSide(set, camera, 'entry')];
  fitSide(camera, 'exit', exits, entries, onlineShareOf);
  fitSide(camera, 'entry', entries, exits, onlineShareOf);
}

/** Refits which zones lead into which passages, and where people arrive and depart. */
export function fitShares(set: TrainingSet): void {
  for (const camera of set.cameras.values()) fitSides(set, camera);
}

/** Counts those who take an edge against only those who passed `own` while its other camera was online. */
export function fitSharesWhileOnline(
  set: TrainingSet,
  own: string,
  onlineShares: ReadonlyMap<string, number>,
): void {
  const camera = set.cameras.get(own)!;
  const onlineShareOf = ({ from, to }: DirectedEdge): number =>
    onlineShares.get((from === camera ? to : from).view.camera) ?? 1;
  fitSides(set, camera, onlineShareOf);
}
