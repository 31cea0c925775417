// Which stage loses the most on real video: each is swapped for the truth in turn.
import { existsSync } from 'node:fs';
import { linkObservations } from '../runner/link-observations.js';
import { DetectionList } from '../agent/detection-list.js';
import { sourceSettingsOf } from '../agent/video/source-settings.js';
import { readMot } from '../files/mot.js';
import { loadSite } from '../files/load-site.js';
import type { Site } from '../protocol/site/site.js';
import { groupBy, Numbering } from '../math/collections.js';
import { scoreCameras, type SiteScores } from '../evaluation/score-cameras.js';
import { dataPath } from './data.js';
import { printTable } from './table.js';
import { framesOf } from './tracking/footage.js';
import { RecordedObservations } from './tracking/recorded-observations.js';

/**
 * The camera's observations from true boxes, from the detector's, and from the detector's when tracked
 * online.
 */
async function watch(site: Site, camera: string): Promise<RecordedObservations[]> {
  const truth = readMot(dataPath('street', 'truth', `${camera}.txt`));
  const trueBoxes = groupBy(truth, ({ frame }) => frame);
  const all = [true, true, false].map((hindsight) => new RecordedObservations(camera, truth, hindsight));
  for await (const frame of framesOf(sourceSettingsOf(site, camera).address)) {
    const perfect = new DetectionList();
    for (const { left, top, width, height } of trueBoxes.get(frame.frameNumber) ?? [])
      perfect.add(left - 1, top - 1, width, height, 1);
    for (const recorded of all)
      await recorded.step(recorded === all[0] ? { ...frame, detections: perfect } : frame);
  }
  for (const recorded of all) await recorded.finish();
  return all;
}

/** An observation that `identities` leaves out is a person of its own. */
function score(
  cameras: RecordedObservations[],
  identities: ReadonlyMap<string, string | number>,
): SiteScores {
  const numbering = new Numbering<string | number>();
  const idOf = (observation: string): number =>
    numbering.numberOf(identities.get(observation) ?? observation);
  return scoreCameras(cameras.map((own) => ({ name: own.camera, truth: own.truth, result: own.rows(idOf) })));
}

/** With the true links, Baton's links, and none. */
async function scoreLinks(
  site: Site,
  cameras: RecordedObservations[],
  online: boolean,
): Promise<SiteScores[]> {
  const observations = cameras.flatMap((recorded) => recorded.observations);
  const { rows } = await linkObservations(site, observations, { online });
  return [
    score(cameras, new Map(cameras.flatMap((recorded) => [...recorded.truePeople()]))),
    score(cameras, new Map(rows.map(({ observation, identity }) => [observation, identity]))),
    score(cameras, new Map()),
  ];
}

async function findLosses(): Promise<void> {
  const site = loadSite(dataPath('street', 'site.yaml'));
  const watched: RecordedObservations[][] = [];
  for (const camera of Object.keys(site.cameras)) watched.push(await watch(site, camera));
  const labels = ['True boxes', 'Detector', 'Detector; tracked and linked online'];
  const scores: SiteScores[][] = [];
  const rows: (string | number)[][] = [];
  for (const [i, label] of labels.entries()) {
    const cameras = watched.map((all) => all[i]);
    scores.push(await scoreLinks(site, cameras, i === 2));
    const cells = scores[i].map(({ IDF1, handoversKept }) => `${IDF1.toFixed(3)} / ${handoversKept}`);
    rows.push([label, cameras.flatMap((recorded) => recorded.observations).length, ...cells]);
  }
  const [[tracked], [detected, linked]] = scores;
  console.log(`Multi-camera IDF1 / handovers kept of ${tracked.handovers}.\n`);
  printTable(['The tracker is given', 'Observations', 'True links', "Baton's links", 'No links'], rows);
  const chain = [{ IDF1: 1, handoversKept: tracked.handovers }, tracked, detected, linked];
  printTable(
    ['Stage', 'IDF1 lost', 'Handovers lost'],
    ['Tracking', 'Detection', 'Linking'].map((stage, i) => [
      stage,
      (chain[i].IDF1 - chain[i + 1].IDF1).toFixed(3),
      chain[i].handoversKept - chain[i + 1].handoversKept,
    ]),
  );
}

if (existsSync(dataPath('street'))) await findLosses();
else console.log('Skipped: set BATON_DATA to the evaluation data.');
