import { describe, expect, it } from 'vitest';
import { scoreRanking, squaredDistance } from '../../../agent/appearance/crops/ranking.js';
import { defaultDescriber, modelFeatures } from '../../../agent/appearance/default-describer.js';
import { Patch } from '../../../agent/appearance/patch.js';
import { trainedDescriber } from '../../../agent/appearance/trained-describer.js';
import { sampleAugmented } from '../../../agent/appearance/training/augment.js';
import { Batches } from '../../../agent/appearance/training/batches.js';
import { loadTensorFlow } from '../../../agent/appearance/training/tensorflow.js';
import { trainAppearance } from '../../../agent/appearance/training/train.js';
import {
  describeObservations,
  rank1Among,
  readCropObservations,
  splitPeople,
} from '../../../bench/reid/labelled-observations.js';
import { Random } from '../../../math/random.js';
import { paint, paintPerson, summaryOf } from '../../support/crops.js';
import { needData } from '../../support/needs.js';

const tf = await loadTensorFlow();
const peopleOf = (batch: { person: number }[]) => [...new Set(batch.map(({ person }) => person))];

describe('batches', () => {
  it('hold 4 different crops of each of 18 people, and everyone is the anchor once in an epoch', () => {
    const batches = new Batches(Array(30).fill(6), new Random(1));
    const epoch = Array.from({ length: 30 }, () => batches.next());
    for (const batch of epoch) {
      expect(peopleOf(batch)).toHaveLength(18);
      expect(batch).toHaveLength(72);
      expect(new Set(batch.map(({ person, crop }) => `${person} ${crop}`)).size).toBe(72);
    }
    expect(peopleOf(epoch.map(([anchor]) => anchor))).toHaveLength(30);
  });

  it('repeat the crops of someone who has few', () => {
    const batch = new Batches([1, 2], new Random(1)).next();
    expect(
      batch
        .map(({ person, crop }) => `${person}${crop}`)
        .sort()
        .join(' '),
    ).toBe('00 00 00 00 10 10 11 11');
  });

  it('take half their people from the 50 nearest the anchor, once mining starts', () => {
    const count = 500;
    const batches = new Batches(Array(count).fill(4), new Random(1));
    const hardShare = () => {
      const steps = Array.from({ length: 100 }, () => peopleOf(batches.next())).flatMap(
        ([anchor, ...others]) => others.map((other) => Math.abs(other - anchor)),
      );
      return steps.filter((step) => Math.min(step, count - step) <= 25).length / steps.length;
    };
    expect(hardShare()).toBeCloseTo(0.1, 1);
    const angles = Array.from({ length: count }, (_, i) => (2 * Math.PI * i) / count);
    batches.mineHardIdentities(angles.map((angle) => Float32Array.of(Math.cos(angle), Math.sin(angle))));
    expect(hardShare()).toBeCloseTo(0.5, 1);
  });
});

it('augmentation changes every crop, and mostly leaves it nearest its own person', async () => {
  const images = [1, 2, 3, 4, 5].map((person) => paintPerson(person, 0));
  const plain = await Promise.all(images.map((image) => summaryOf(defaultDescriber, image)));
  const [patch, random, crop] = [new Patch(), new Random(1), new Float32Array(defaultDescriber.length)];
  let kept = 0;
  for (let i = 0; i < 200; i++) {
    sampleAugmented(images[i % 5], random, patch);
    expect(patch.planes.every((value) => value >= 0 && value <= 255.001)).toBe(true);
    defaultDescriber.describePatch(patch, crop);
    const distances = plain.map((other) => squaredDistance(defaultDescriber.summarise(crop), other));
    expect(distances[i % 5]).toBeGreaterThan(1e-3);
    if (Math.min(...distances) === distances[i % 5]) kept++;
  }
  expect(kept).toBeGreaterThan(190);
});

it('gives a finite model, the same for one seed, even when every crop is alike', () => {
  const black = paint(4, 8, () => [0, 0, 0]);
  const train = () =>
    trainAppearance(tf, [[black, black], [black]], { seed: 1, loss: 'adaptive', steps: 5 }).model;
  const { weights } = train();
  expect(weights).toHaveLength(256 * modelFeatures.length);
  expect(weights.every(Number.isFinite)).toBe(true);
  expect(Buffer.from(train().weights.buffer).equals(Buffer.from(weights.buffer))).toBe(true);
});

it('recognises real people whom it was not trained on', async (context) => {
  const [{ training, heldOut }] = splitPeople(readCropObservations(needData(context, 'crops')), 1);
  const { model } = trainAppearance(tf, training, { seed: 1, loss: 'adaptive' });
  const { rank1 } = scoreRanking(await describeObservations(trainedDescriber(model), heldOut), heldOut);
  expect(rank1Among(37, rank1, 37 - training.length)).toBeGreaterThan(0.7);
});
