import { describe, expect, test } from 'vitest';
import { scoreCameras } from '../../evaluation/score-cameras.js';
import { scoreIdentities } from '../../evaluation/score-identities.js';
import { about, boxes } from './boxes.js';

describe('by boxes', () => {
  const walk = (west: string, east: string) =>
    scoreCameras([
      { name: 'west', result: boxes(west), truth: boxes('1111') },
      { name: 'east', result: boxes(east), truth: boxes('.....111111') },
    ]);

  test('a kept handover is perfect', () => {
    const scores = walk('5555', '.....555555');
    expect(scores).toMatchObject({ IDF1: 1, MCTA: 1, handovers: 1, handoversKept: 1, mistakes: [] });
    expect(scores.handoverDifficulty.errors).toBe(0);
  });

  test('a lost handover costs the shorter observation, and nothing within a camera', () => {
    const scores = walk('5555', '.....666666');
    expect(scores).toMatchObject({ IDF1: 0.6, MOTA: 1, MCTA: 0, handoversKept: 0 });
    expect(scores.handoverDifficulty).toMatchObject(about({ errors: 8, IDF1: 0.4, IDP: 0.4, IDR: 0.4 }));
    expect(scores.mistakes).toEqual([
      { camera: 'east', frame: 6, person: '1', identity: '6', lost: { identity: '5', camera: 'west' } },
    ]);
  });

  test("an observation's identity is that of most of its boxes", () => {
    expect(walk('5555', '.....665555').handoversKept).toBe(1);
    expect(walk('5555', '.....556666').handoversKept).toBe(0);
    expect(walk('', '')).toMatchObject({ handovers: 1, handoversKept: 0 });
  });

  test('MCTA multiplies the detection F1 by the shares of detections with no mismatch', () => {
    expect(walk('.555', '.....555566').MCTA).toBeCloseTo((18 / 19) * (1 - 1 / 9), 9);
  });

  test('a swap names who was confused with whom', () => {
    const { mistakes } = scoreCameras([{ name: 'a', result: boxes('56', '65'), truth: boxes('11', '22') }]);
    expect(mistakes).toMatchObject([
      { frame: 2, person: '1', identity: '6', lost: { identity: '5' }, taken: { person: '2' } },
      { frame: 2, person: '2', identity: '5', lost: { identity: '6' }, taken: { person: '1' } },
    ]);
  });

  test('cameras of different rates are put on one clock', () => {
    const camera = (name: string, frames: string, framesPerSecond: number) => ({
      ...{ name, framesPerSecond },
      ...{ result: boxes(frames), truth: boxes(frames) },
    });
    // Frame 6 at 10 a second comes before frames 2 and 20 at one a second.
    const slow = camera('slow', `.1${'.'.repeat(17)}1`, 1);
    expect(scoreCameras([slow, camera('fast', '.....1', 10)]).handovers).toBe(1);
  });
});

describe('by a truth table', () => {
  const rows = (
    [
      ['a', 'west', 0, 4, 'x'],
      ['b', 'east', 5, 7, 'x'],
      ['c', 'west', 8, 9, 'y'],
      ['d', 'east', 10, 13, 'y'],
    ] as const
  ).map(([observation, camera, enter, leave, identity]) => ({
    ...{ observation, camera, enter, leave, identity },
    previous: null,
  }));
  const truth = new Map(Object.entries({ a: 'ann', b: 'ann', c: 'ann', d: 'bob' }));

  test('the identity measures go by time in view', () => {
    expect(scoreIdentities(rows, truth)).toMatchObject({
      IDTP: 9,
      IDF1: 0.9,
      handovers: 2,
      handoversKept: 1,
    });
  });

  test("the paper's precision and recall are means over trajectories", () => {
    const [precision, recall] = [(1 + 1 / 2) / 2, (2 / 3 + 1) / 2];
    expect(scoreIdentities(rows, truth)).toMatchObject(about({ precision, recall, F: 15 / 19 }));
  });

  test('mistakes name the observation and its time', () => {
    expect(scoreIdentities(rows.toReversed(), truth).mistakes).toMatchObject([
      { observation: 'c', seconds: 8, person: 'ann', lost: { identity: 'x', camera: 'east' } },
      { observation: 'd', seconds: 10, person: 'bob', taken: { person: 'ann', camera: 'west' } },
    ]);
  });

  test('leaving observations out of a result does not hide them', () => {
    expect(scoreIdentities(rows.slice(0, 2), truth)).toMatchObject({ FN: 2, IDP: 1, IDR: 0.5 });
  });

  test("a piece that the truth lacks is its first piece's person", () => {
    const pieces = [...rows, { ...rows[3], observation: 'd~2', enter: 13, leave: 23 }];
    expect(scoreIdentities(pieces, truth)).toMatchObject({ IDTP: 19, unlabelled: 0, people: 2 });
    expect(scoreIdentities(pieces, new Map([...truth, ['d~2', 'cy']])).people).toBe(3);
  });

  test('a handover is counted only across a time when no camera saw the person', () => {
    const seen = (
      [
        ['north', 0, 20, 'x'],
        ['south', 2, 5, 'y'],
        ['west', 8, 12, 'z'],
        ['gate', 30, 35, 'x'],
      ] as const
    ).map(([camera, enter, leave, identity]) => ({
      observation: camera,
      camera,
      enter,
      leave,
      identity,
      previous: null,
    }));
    const ann = new Map(seen.map(({ observation }) => [observation, 'ann']));
    expect(scoreIdentities(seen, ann)).toMatchObject({ handovers: 1, handoversKept: 1, IDF1: 25 / 32 });
  });

  test('observations with no label are left out', () => {
    expect(scoreIdentities(rows, new Map([...truth].slice(0, 2)))).toMatchObject({ IDF1: 1, unlabelled: 2 });
  });
});
