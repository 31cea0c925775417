// Sets of observations with their truth, and how to score the identities given to them.
import { existsSync } from 'node:fs';
import { sourceSettingsOf } from '../../agent/video/source-settings.js';
import { Numbering } from '../../math/collections.js';
import { scoreCameras, type SiteScores } from '../../evaluation/score-cameras.js';
import { scoreIdentities } from '../../evaluation/score-identities.js';
import { loadSite } from '../../files/load-site.js';
import { readMot } from '../../files/mot.js';
import type { IdentityRow } from '../../protocol/observation.js';
import type { World } from '../../sim/world/world.js';
import { dataPath } from '../data.js';
import { framesOf } from '../tracking/footage.js';
import { RecordedObservations } from '../tracking/recorded-observations.js';
import { readWalks } from './walks.js';

export interface ScoredSet {
  name: string;
  world: World;
  score(rows: IdentityRow[]): SiteScores;
}

/** Scored by its truth table. */
export function scoredSet(name: string, world: World): ScoredSet {
  return { name, world, score: (rows) => scoreIdentities(rows, world.truth) };
}

/** Detects and tracks the videos once. It is scored box by box, so the tracker's mistakes count too. */
async function streetSet(): Promise<ScoredSet> {
  const site = loadSite(dataPath('street', 'site.yaml'));
  const cameras: RecordedObservations[] = [];
  for (const name of Object.keys(site.cameras)) {
    const camera = new RecordedObservations(name, readMot(dataPath('street', 'truth', `${name}.txt`)), true);
    for await (const frame of framesOf(sourceSettingsOf(site, name).address)) await camera.step(frame);
    await camera.finish();
    cameras.push(camera);
  }
  const observations = cameras.flatMap((camera) => camera.observations).sort((a, b) => a.enter - b.enter);
  const people = new Map(cameras.flatMap((camera) => [...camera.truePeople()]));
  const truth = new Map(observations.map(({ id }) => [id, String(people.get(id) ?? id)]));
  const score = (rows: IdentityRow[]): SiteScores => {
    const numbering = new Numbering<string>();
    const ids = new Map(rows.map(({ observation, identity }) => [observation, numbering.numberOf(identity)]));
    const idOf = (observation: string): number => ids.get(observation)!;
    return scoreCameras(
      cameras.map((own) => ({ name: own.camera, truth: own.truth, result: own.rows(idOf) })),
    );
  };
  return { name: 'street', world: { site, observations, truth }, score };
}

/** Both NLPR sets and street, as far as the evaluation data has them. */
export async function realSets(): Promise<ScoredSet[]> {
  const sets: ScoredSet[] = [];
  for (const name of ['nlpr-1', 'nlpr-3', 'street']) {
    if (!existsSync(dataPath(name))) console.log(`Skipped ${name}: set BATON_DATA to the evaluation data.`);
    else sets.push(name === 'street' ? await streetSet() : scoredSet(name, readWalks(name)));
  }
  return sets;
}
