// How well each descriptor matches people across cameras, and what it costs.
import { existsSync } from 'node:fs';
import { rootedPaperHistograms } from '../agent/appearance/crops/evaluate.js';
import { centrePerCamera, scoreRanking } from '../agent/appearance/crops/ranking.js';
import { defaultDescriber } from '../agent/appearance/default-describer.js';
import type { Describer } from '../agent/appearance/describer.js';
import { trainedDescriber } from '../agent/appearance/trained-describer.js';
import { loadTensorFlow } from '../agent/appearance/training/tensorflow.js';
import { trainAppearance, type TrainingOptions } from '../agent/appearance/training/train.js';
import type { Image } from '../agent/frame.js';
import { Random } from '../math/random.js';
import { dataPath } from './data.js';
import {
  describeObservations,
  rank1Among,
  readCropObservations,
  splitPeople,
  type LabelledObservation,
} from './reid/labelled-observations.js';
import { nearRank1, readTrueObservations } from './reid/street-observations.js';
import { printTable } from './table.js';

const SPLIT_SEEDS = [1, 2];
const WRONG_LABEL_SHARE = 0.1;

if (!existsSync(dataPath('crops')) || !existsSync(dataPath('street'))) {
  console.log('Skipped: crops/ or street/ is absent. Set BATON_DATA to the evaluation data.');
  process.exit(0);
}
const tf = await loadTensorFlow();

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

function train(people: Image[][], options: Partial<TrainingOptions> = {}): Describer {
  return trainedDescriber(trainAppearance(tf, people, { seed: 1, loss: 'adaptive', ...options }).model);
}

function mislabel(people: Image[][]): Image[][] {
  const random = new Random(1);
  return people.map((images, person) =>
    images.map((image) =>
      random.chance(WRONG_LABEL_SHARE) ? random.pick(random.pick(people.toSpliced(person, 1))) : image,
    ),
  );
}

async function compareOnHeldOutPeople(crops: LabelledObservation[]): Promise<void> {
  const splits = SPLIT_SEEDS.flatMap((seed) => splitPeople(crops, seed));
  const everyone = new Set(crops.map(({ person }) => person)).size;
  const methods: [string, (people: Image[][]) => Describer][] = [
    ["The paper's histograms", () => rootedPaperHistograms],
    ['Default', () => defaultDescriber],
    ['Trained: whitening alone', (people) => train(people, { steps: 0 })],
    ['Trained: batch-hard loss', (people) => train(people, { loss: 'batch-hard' })],
    ['Trained: adaptive loss', (people) => train(people)],
    ['A tenth of labels wrong: batch-hard', (people) => train(mislabel(people), { loss: 'batch-hard' })],
    ['A tenth of labels wrong: adaptive', (people) => train(mislabel(people))],
  ];
  const rows: string[][] = [];
  for (const [name, fit] of methods) {
    const sums = [0, 0, 0];
    for (const { training, heldOut } of splits) {
      const { rank1, mAP } = scoreRanking(await describeObservations(fit(training), heldOut), heldOut);
      const amongAll = rank1Among(everyone, rank1, everyone - training.length);
      [rank1, mAP, amongAll].forEach((score, i) => (sums[i] += score));
    }
    rows.push([name, ...sums.map((sum) => (sum / splits.length).toFixed(3))]);
  }
  printTable(['Held-out people', 'Rank-1', 'mAP', `Least rank-1 expected among ${everyone}`], rows);
}

async function compareOnStreet(describers: [string, Describer][]): Promise<void> {
  const observations = await readTrueObservations(dataPath('street'));
  const cropCount = observations.flatMap((observation) => observation.crops).length;
  const rows: (string | number)[][] = [];
  let baselineSeconds: number | undefined;
  for (const [name, describer] of describers) {
    const vectors = await describeObservations(describer, observations);
    let seconds = Infinity;
    for (let pass = 0; pass < 5; pass++) {
      const start = cpuSeconds();
      await describeObservations(describer, observations);
      seconds = Math.min(seconds, cpuSeconds() - start);
    }
    baselineSeconds ??= seconds;
    const scores = [vectors, centrePerCamera(vectors, observations)].map((one) =>
      nearRank1(one, observations).toFixed(3),
    );
    const cost = `${Math.round((1e6 * seconds) / cropCount)} µs (${(seconds / baselineSeconds).toFixed(1)}x)`;
    rows.push([name, ...scores, cost]);
  }
  printTable(
    [`${observations.length} street observations`, 'Rank-1', 'Centred per camera', 'CPU a crop'],
    rows,
  );
}

const crops = readCropObservations(dataPath('crops'));
await compareOnHeldOutPeople(crops);

const everyone = splitPeople(crops, 1).flatMap(({ training }) => training);
const start = cpuSeconds();
const trained = train(everyone);
const took = `${(cpuSeconds() - start).toFixed(1)} s of CPU on ${tf.getBackend()}`;
console.log(`Training on all ${crops.length} crops takes ${took}.\n`);

await compareOnStreet([
  ["The paper's histograms", rootedPaperHistograms],
  ['Default', defaultDescriber],
  ["Trained on the crops, another site's cameras", trained],
]);
