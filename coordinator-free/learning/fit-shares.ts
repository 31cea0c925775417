import { clamp } from '../../math/statistics.js';
import { sum, zeros } from '../../math/vectors.js';
import type { Camera, Component, Node, Scene, Way } from './scene.js';

/** How many people's worth of belief goes to a camera's prior shares, and to a zone being like its camera. */
const CAMERA_PRIOR_WEIGHT = 2;
const ZONE_PRIOR_WEIGHT = 1;
const LEAST_UNLINKED_SHARE = 0.01;
/** The unlinked share is then a difference of two estimates, and is not believed below this. */
const DOUBT_WHEN_UNHEARD = 0.05;

type Side = 'entry' | 'exit';

function addTo(counts: number[], zones: readonly number[], weight: number): void {
  for (let zone = 0; zone < counts.length; zone++) counts[zone] += weight * zones[zone];
}

function countTaken(way: Way, { parts }: Component, side: Side): number[] {
  const counts = (side === 'exit' ? way.from : way.to).view.zones.map(() => 0);
  for (let i = 0; i < parts.length; i++) {
    const link = way.candidates[i];
    const weight = link.chance * parts[i];
    if (weight > 1e-4) addTo(counts, side === 'exit' ? link.from.exit.zones : link.to.entry.zones, weight);
  }
  return counts;
}

/** Splits one side of a camera's zones between its passages and "none of them". */
function fitSide(scene: Scene, camera: Camera, side: Side, heardShareOf?: (way: Way) => number): void {
  const { view } = camera;
  const ways = scene.ways.filter((way) => (side === 'exit' ? way.from : way.to) === camera);
  const components: Component[] = [];
  const taken: number[][] = [];
  for (const way of ways) {
    components.push(...way.components);
    for (const component of way.components) taken.push(countTaken(way, component, side));
  }

  // Someone who left just before the recording ended had no time to be seen again, and so proves nothing.
  const people = taken.map(sum);
  const typicalSeconds =
    sum(components.map(({ passage }, i) => people[i] * passage.travel.typicalSeconds)) / (sum(people) + 1e-9);
  const secondsLeft = ({ observation }: Node): number =>
    side === 'exit' ? scene.endSeconds - observation.leave : observation.enter - scene.startSeconds;
  const unlinked = view.zones.map(() => 0);
  for (const node of camera.nodes) {
    const alone = Math.max(0, 1 - (side === 'exit' ? node.linkedOut : node.linkedIn));
    const share = side === 'exit' ? node.departShare : node.arriveShare;
    addTo(unlinked, node[side].zones, secondsLeft(node) < typicalSeconds ? alone * share : alone);
  }

  const priors = components.map(({ prior }) => prior.share);
  const counts = [...taken, unlinked];
  priors.push(Math.max(0.2, 1 - sum(priors)));
  const byZone = zeros(unlinked.length);
  for (const row of counts) addTo(byZone, row, 1);
  const total = sum(byZone) + CAMERA_PRIOR_WEIGHT * sum(priors);
  const overall = counts.map((row, i) => (sum(row) + CAMERA_PRIOR_WEIGHT * priors[i]) / total);
  const shares = counts.map((row, i) =>
    row.map((count, zone) => (count + ZONE_PRIOR_WEIGHT * overall[i]) / (byZone[zone] + ZONE_PRIOR_WEIGHT)),
  );
  const none = shares[components.length].map((share) => Math.max(share, LEAST_UNLINKED_SHARE));
  if (heardShareOf) {
    const heardShares = ways.flatMap((way) => way.components.map(() => heardShareOf(way)));
    const doubt = Math.max(LEAST_UNLINKED_SHARE, DOUBT_WHEN_UNHEARD * (1 - Math.min(...heardShares)));
    const least = none.map((share) => Math.min(share, doubt));
    heardShares.forEach((heard, i) => {
      if (heard === 1) return;
      const unheard = (1 - heard) * sum(byZone);
      overall[i] = Math.min(1, (overall[i] * total) / (total - unheard));
      shares[i] = shares[i].map((before, zone) => {
        const count = counts[i][zone] + ZONE_PRIOR_WEIGHT * overall[i];
        const share = Math.min(count / (heard * byZone[zone] + ZONE_PRIOR_WEIGHT), before + none[zone]);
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
    passage.perSecond = overall[i] * view.staysPerSecond;
    // Where a return or an occlusion ends is told by where it began, not by a zone.
    passage.entryShare = passage.kind === 'walk' ? shares[i] : shares[i].map(() => overall[i]);
  });
}

/** Refits which zones lead into which passages, and where people arrive and depart. */
export function fitShares(scene: Scene): void {
  for (const camera of scene.cameras.values()) {
    fitSide(scene, camera, 'exit');
    fitSide(scene, camera, 'entry');
  }
}

/** Counts those who take a way against only those who passed `own` while its other camera was heard. */
export function fitSharesWhileHeard(
  scene: Scene,
  own: string,
  heardShares: ReadonlyMap<string, number>,
): void {
  const camera = scene.cameras.get(own)!;
  const heardShareOf = ({ from, to }: Way): number =>
    heardShares.get((from === camera ? to : from).view.camera) ?? 1;
  fitSide(scene, camera, 'exit', heardShareOf);
  fitSide(scene, camera, 'entry', heardShareOf);
}
