import { mkdirSync, writeFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ColourPyramid, PYRAMID_LENGTH } from '../../../../agent/trackers/colour-pyramid.js';
import { pairGreedily, SparseScorer } from '../../../../agent/trackers/sparse/association.js';
import { PersonBasis } from '../../../../agent/trackers/sparse/basis.js';
import { truthOf } from '../../../../bench/tracking/footage.js';
import { associateTrueBoxes, readTrueBoxes } from '../../../../bench/true-box-association.js';
import { scoreMot } from '../../../../evaluation/score-mot.js';
import { baton, scratchFolder } from '../../../support/baton.js';
import { BLUE, drawWalkers, follow, strayPx, ticks, type Walker } from '../../../support/drawn-walkers.js';
import { needData } from '../../../support/needs.js';

const axis = (index: number) => ({ indices: Uint16Array.of(index), values: Float32Array.of(1) });

test('the pyramid has 3072 bins: the whole, the halves and the thirds, at length 1', () => {
  const image = {
    widthPx: 1,
    heightPx: 6,
    rgb: Uint8Array.from([0, 0, 0, 1, 1, 1].flatMap((low) => (low ? [0, 0, 255] : [255, 0, 0]))),
  };
  // The picture is a tenth of the frame's size.
  const frame = { widthPx: 10, heightPx: 60 };
  const pyramid = new ColourPyramid();
  const { indices, values } = pyramid.describe(image, frame, [0, 0, 10, 60]);
  const [blue, red] = [7, 7 * 64];
  const bins = [
    [0, blue, 0.5],
    [0, red, 0.5],
    [1, red, 1],
    [2, blue, 1],
    [3, red, 1],
    [4, blue, 0.5],
    [4, red, 0.5],
    [5, blue, 1],
  ];
  expect(PYRAMID_LENGTH).toBe(3072);
  expect([...indices]).toEqual(bins.map(([slice, colour]) => 512 * slice + colour));
  expect([...values]).toEqual(bins.map(([, , share]) => expect.closeTo(share / Math.sqrt(5), 6)));
  expect(pyramid.describe(image, frame, [50, 0, 10, 60]).indices).toHaveLength(0);
});

test('errors follow equations 7 to 9, and overlap counts for five frames', () => {
  const people = [0, 1].map((index) => {
    const basis = new PersonBasis(Infinity);
    basis.offer(axis(index), 0, 0);
    return { basis, latest: { frameNumber: 1, timeSeconds: 0, box: [0, 0, 10, 10] } };
  });
  const errorsAfter = (frames: number) =>
    new SparseScorer(0.4, 0.1)
      .score(
        { frameNumber: 1 + frames, timeSeconds: frames / 7, box: [5, 0, 10, 10], colours: axis(0) },
        people,
      )
      .map(({ error }) => error);
  // The lasso shrinks the one coefficient to 0.95. The boxes overlap by a third.
  const expected = (overlap: number) =>
    [0.05, 1].map((error) => expect.closeTo(0.6 * error + 0.4 * (1 - overlap), 6));
  expect(errorsAfter(5)).toEqual(expected(1 / 3));
  expect(errorsAfter(6)).toEqual(expected(0));
});

test('pairing takes the least error first, even where the total would be lower otherwise', () => {
  const pairings = Object.entries({ Ax: 0.2, Ay: 0.1, Bx: 0.9, By: 0.2 }).map(
    ([[person, detection], error]) => ({
      person,
      detection,
      error,
      reconstructionError: error,
      overlap: 0,
    }),
  );
  expect(pairGreedily(pairings).map(({ person, detection }) => person + detection)).toEqual(['Ay', 'Bx']);
});

test('the basis takes 25 features, then the best 3 of every 20 frames, and drops its oldest when full', () => {
  const basis = new PersonBasis(29);
  const offer = (from: number, to: number) => {
    for (let frame = from; frame < to; frame++)
      basis.offer(axis(frame), frame % 7 === 0 ? 0.1 : 0.5, frame / 7);
    return basis.features.map(({ indices }) => indices[0]);
  };
  const first = [...Array(25).keys()];
  expect(offer(0, 44)).toEqual(first);
  expect(offer(44, 45)).toEqual([...first, 28, 35, 42]);
  expect(offer(45, 65)).toEqual([...first.slice(2), 28, 35, 42, 49, 56, 63]);
});

test('colour tells who is who after two people change places unseen', () => {
  const swapping =
    (fromPx: number, toPx: number): Walker['leftAt'] =>
    (seconds) =>
      seconds < 2 ? fromPx : seconds < 3 ? undefined : toPx;
  const walkers = [{ leftAt: swapping(100, 130) }, { leftAt: swapping(130, 100), colour: BLUE }];
  const { tracks } = follow('sparse', drawWalkers(walkers, ticks(5)));
  expect(tracks.map((track, i) => strayPx(track, walkers[i]))).toEqual([0, 0]);
  expect(tracks.map(({ boxes }) => boxes.length)).toEqual([50, 50]);
});

test('someone of another colour who turns up nearby starts a new track', () => {
  const walkers: Walker[] = [
    { leftAt: (seconds) => (seconds < 2 ? 100 : undefined) },
    { leftAt: (seconds) => (seconds > 2.5 ? 115 : undefined), colour: BLUE },
  ];
  expect(follow('sparse', drawWalkers(walkers, ticks(4))).tracks).toHaveLength(2);
});

test('with no pixels it says that it needs them', async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'det'));
  writeFileSync(join(folder, 'det', 'det.txt'), '1,-1,10,10,20,50,0.9\n');
  writeFileSync(
    join(folder, 'seqinfo.ini'),
    '[Sequence]\nframeRate=10\nseqLength=2\nimWidth=99\nimHeight=99\n',
  );
  const out = join(folder, 'out.txt');
  const { status, stderr } = await baton(['track', folder, '--out', out, '--tracker', 'sparse']);
  expect(status).toBe(2);
  expect(stderr).toMatch(/"sparse" tracker needs pixels.*Give it a video/);
  expect(existsSync(out)).toBe(false);
});

test('on true PETS boxes, more weight on overlap means fewer switches, as in the paper', async (context) => {
  const folder = needData(context, 'mot', 'PETS09-S2L1');
  const truth = truthOf(folder).filter(({ frame, score }) => frame <= 200 && score !== 0);
  const frames = await readTrueBoxes(folder, truth);
  const [low, high] = [0.2, 0.8].map((gamma) =>
    scoreMot(associateTrueBoxes(frames, { gamma, lambda: 0.1, updatesBasis: true }).result, truth),
  );
  expect(high.IDSW).toBeLessThan(low.IDSW);
  expect(high.MOTA).toBeGreaterThan(0.99);
});
