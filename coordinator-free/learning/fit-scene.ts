import { warp } from '../costs/passage-odds.js';
import { sum } from '../../math/vectors.js';
import { isVague } from './edges.js';
import { calibrateLooks, compareLooks, fitTransfer, portrayAll, weighLooks } from './fit-looks.js';
import { fitPassage } from './fit-passage.js';
import { fitShares } from './fit-shares.js';
import { propagate, refreshNodes, weighCandidates } from './marginals.js';
import { newComponent, ownComponents, walkPrior } from './priors.js';
import type { Scene, Way } from './scene.js';
import { findSeed, seededComponent } from './seeds.js';

/** The seed scores needed to start a way's first passage there, and to add a further one. */
const FIRST_SEED_SCORE = 2;
const FURTHER_SEED_SCORE = 5;
const MOST_PASSAGES_PER_WAY = 3;
const FIRST_UNLINKED_SHARE = 0.4;
const FEW_PEOPLE = 4;
const SETTLED_PEOPLE = 0.1;
/** Where nearly everyone who leaves comes back, the shares take this long to climb. */
const MOST_LAST_STEPS = 25;

/** Works out every link's chance under the present passages. */
export function expect(scene: Scene): void {
  const cameras = [...scene.cameras.values()];
  cameras.forEach(refreshNodes);
  scene.ways.forEach(weighCandidates);
  propagate(cameras, scene.ways, 4);
}

/** Expectation-maximisation, from the camera `own`'s point of view, until no passage gains or loses people. */
export function refine(scene: Scene, own: string, mostSteps: number): void {
  const passages = scene.ways.flatMap((way) => way.components.map(({ passage }) => passage));
  for (let step = 0; step < mostSteps; step++) {
    const before = passages.map(({ people }) => people);
    expect(scene);
    for (const way of scene.ways)
      for (const component of way.components) fitPassage(way, component, scene.cues);
    fitShares(scene);
    calibrateLooks(scene, own);
    weighLooks(scene, own);
    if (passages.every(({ people }, i) => Math.abs(people - before[i]) < SETTLED_PEOPLE)) return;
  }
}

/**
 * With few people one way, or no clear time, the other way's time is the best guide. Otherwise it is not,
 * since clocks differ.
 */
function borrowFromReverse(scene: Scene): void {
  for (const way of scene.ways) {
    const reverse = scene.ways.find((other) => other.from === way.to && other.to === way.from);
    if (!reverse || reverse === way) continue;
    const guide = reverse.components[0].passage;
    const [{ passage, prior }] = way.components;
    if (guide.people < 2 || isVague(guide) || (passage.people > FEW_PEOPLE && !isVague(passage))) continue;
    prior.warped = warp(guide.travel.typicalSeconds);
    prior.doubt = 0.3;
    if (isVague(passage)) way.components[0] = newComponent(way, 'walk', prior);
  }
}

function addFurtherPassage(way: Way): boolean {
  const walks = way.components.filter(({ passage }) => passage.kind === 'walk').length;
  if (walks >= MOST_PASSAGES_PER_WAY) return false;
  const seed = findSeed(way, FURTHER_SEED_SCORE);
  if (!seed) return false;
  way.components.push(seededComponent(way, seed, 0.05));
  return true;
}

/** Learns every way of the scene. `shareOf` is the part of a camera's people expected to take a way. */
export function fitScene(scene: Scene, own: string, shareOf: (way: Way) => number): void {
  const { ways, cues } = scene;
  portrayAll(scene);
  compareLooks(scene);
  weighLooks(scene, own);
  for (const way of ways) {
    if (way.from === way.to) {
      way.components = ownComponents(way);
      continue;
    }
    const seed = cues.travelTimes ? findSeed(way, FIRST_SEED_SCORE) : undefined;
    way.components = [
      seed
        ? seededComponent(way, seed, shareOf(way))
        : newComponent(way, 'walk', walkPrior(way.travelSeconds, shareOf(way))),
    ];
  }
  for (const camera of scene.cameras.values()) {
    camera.view.arriveShare.fill(FIRST_UNLINKED_SHARE);
    camera.view.departShare.fill(FIRST_UNLINKED_SHARE);
  }
  refine(scene, own, 4);
  borrowFromReverse(scene);
  fitTransfer(scene, own);
  portrayAll(scene);
  compareLooks(scene);
  calibrateLooks(scene, own);
  weighLooks(scene, own);
  refine(scene, own, 3);
  for (let round = 1; round < MOST_PASSAGES_PER_WAY && cues.travelTimes; round++) {
    if (sum(ways.map((way) => Number(addFurtherPassage(way)))) === 0) break;
    refine(scene, own, 3);
  }
  borrowFromReverse(scene);
  refine(scene, own, MOST_LAST_STEPS);
}
