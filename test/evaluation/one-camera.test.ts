import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scoreOspaT } from '../../evaluation/ospa-t.js';
import { scoreMot, scoreMotSequences } from '../../evaluation/score-mot.js';
import { about, boxes } from './boxes.js';

/** Overlaps what it was made from by `iou`. */
const shrunk = (rows: ReturnType<typeof boxes>, iou: number) =>
  rows.map((row) => ({ ...row, width: 10 * iou }));

describe('CLEAR MOT', () => {
  test('counts a miss, a false box, a switch and an interruption', () => {
    const scores = scoreMot(boxes('11.22', '33333', '..4..'), boxes('11111', '22222'));
    expect(scores).toMatchObject({ TP: 9, FN: 1, FP: 1, IDSW: 1, Frag: 1, MOTA: 0.7, MOTP: 1 });
  });

  test('matches from an overlap of one half', () => {
    expect(scoreMot(shrunk(boxes('1'), 0.5), boxes('1'))).toMatchObject({ TP: 1, MOTP: 0.5, IDF1: 1 });
    expect(scoreMot(shrunk(boxes('1'), 0.49), boxes('1'))).toMatchObject({ TP: 0, MOTA: -1, IDF1: 0 });
  });

  test('keeps a match that still holds, though a better box appears', () => {
    const scores = scoreMot([...shrunk(boxes('11'), 0.6), ...boxes('.2')], boxes('11'));
    expect(scores).toMatchObject(about({ IDSW: 0, FP: 1, MOTP: 0.6 }));
  });

  test('80% and 20% tracked are both partly tracked', () => {
    const truth = boxes('11111', '22222', '33333', '44444');
    expect(scoreMot(boxes('11111', '2222.', '3....'), truth)).toMatchObject({ MT: 1, PT: 2, ML: 1 });
  });
});

describe('the identity measures', () => {
  test('weigh how long an identity is right, not how often it switches', () => {
    const truth = boxes('111111');
    expect(scoreMot(boxes('111222'), truth)).toMatchObject(about({ IDSW: 1, IDF1: 1 / 2 }));
    expect(scoreMot(boxes('112111'), truth)).toMatchObject(about({ IDSW: 2, IDF1: 5 / 6 }));
  });

  test('tell precision from recall', () => {
    expect(scoreMot(boxes('11..'), boxes('1111'))).toMatchObject(about({ IDP: 1, IDR: 1 / 2, IDF1: 2 / 3 }));
  });

  test('equal the best of all ways to give people identities', () => {
    const frames = fc.array(fc.shuffledSubarray([1, 2, 3, 4], { minLength: 3 }), { maxLength: 12 });
    const ids = [1, 2, 3, 4];
    const choices = ids
      .flatMap((a) => ids.flatMap((b) => ids.map((c) => [a, b, c])))
      .filter((choice) => new Set(choice).size === 3);
    const property = fc.property(frames, (given) => {
      const result = boxes(...[0, 1, 2].map((place) => given.map((frame) => frame[place]).join('')));
      const truth = boxes(...['1', '2', '3'].map((id) => id.repeat(given.length)));
      const rightUnder = (choice: number[]) =>
        result.filter(({ id, left }) => choice[left / 100] === id).length;
      expect(scoreMot(result, truth).IDTP).toBe(Math.max(...choices.map(rightUnder)));
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('HOTA', () => {
  test('a track cut in two halves the association', () => {
    expect(scoreMot(boxes('1122'), boxes('1111'))).toMatchObject(
      about({ DetA: 1, AssA: 0.5, HOTA: 0.5 ** 0.5 }),
    );
  });

  test('a miss costs both detection and association', () => {
    expect(scoreMot(boxes('111.'), boxes('1111'))).toMatchObject(
      about({ DetA: 0.75, AssA: 0.75, HOTA: 0.75 }),
    );
  });

  test('an overlap of 0.62 passes 12 of the 19 thresholds', () => {
    expect(scoreMot(shrunk(boxes('11'), 0.62), boxes('11')).HOTA).toBeCloseTo(12 / 19, 9);
  });
});

describe('the rules', () => {
  const truthWith = (second: object) => boxes('1', '2').map((row, i) => ({ ...row, ...(i ? second : {}) }));
  const classed = (classId: number) =>
    truthWith({ classId, score: 0 }).map((row) => ({ classId: 1, ...row }));
  const result = boxes('1', '2');

  test('in MOT15 an ignored box is no miss, and excuses nothing', () => {
    expect(scoreMot(boxes('1'), truthWith({ score: 0 }))).toMatchObject({ TP: 1, FN: 0 });
    expect(scoreMot(result, truthWith({ score: 0 }))).toMatchObject({ TP: 1, FP: 1 });
  });

  test.each([
    ['a static person', 7, {}, 0],
    ['a reflection', 12, {}, 0],
    ['a car', 3, {}, 1],
    ['an unpowered vehicle', 6, {}, 1],
    ['an unpowered vehicle in MOT20', 6, { name: 'MOT20-01' }, 0],
    ['a static person by the rules of MOT15', 7, { rules: 'MOT15' as const }, 1],
  ])('a box on %s', (_, classId, options, FP) => {
    expect(scoreMot(result, classed(classId), options)).toMatchObject({ TP: 1, FN: 0, FP });
  });
});

test('an id means nothing from one sequence to the next', () => {
  const sequences = [boxes('11'), boxes('2.')].map((result) => ({ result, truth: boxes('11') }));
  expect(scoreMotSequences(sequences)).toMatchObject(about({ IDSW: 0, MOTA: 3 / 4, IDF1: 6 / 7 }));
});

test('an empty side scores 0, never NaN', () => {
  expect(scoreMot([], boxes('11'))).toMatchObject({ HOTA: 0, MOTA: 0, IDF1: 0, FN: 2, ML: 1 });
  expect(scoreMot(boxes('11'), [])).toMatchObject({ HOTA: 0, MOTA: 0, IDF1: 0, FP: 2 });
});

describe('OSPA-T', () => {
  const points = (...places: string[]) =>
    boxes(...places).map(({ frame, id, left }) => ({ frame, id, x: left, y: 0 }));

  test('is the distance, plus the cutoff for a missing point, per point', () => {
    const result = points('7').map((point) => ({ ...point, x: 3, y: 4 }));
    expect(scoreOspaT(result, points('1', '2'), { cutoff: 20 })).toEqual({
      ospaT: 12.5,
      location: 2.5,
      cardinality: 10,
    });
    expect(scoreOspaT(result, points('1', '2'), { cutoff: 20, order: 2 }).ospaT).toBeCloseTo(
      Math.sqrt(425 / 2),
    );
  });

  test('charges for the frames in which labels are swapped', () => {
    const [result, truth] = [points('1112', '2221'), points('1111', '2222')];
    expect(scoreOspaT(result, truth, { cutoff: 20 }).ospaT).toBe(5);
    expect(scoreOspaT(result, truth, { cutoff: 20, labelPenalty: 0 }).ospaT).toBe(0);
  });
});
