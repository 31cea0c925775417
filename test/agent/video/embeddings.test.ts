// Embeddings in a detections message, from the line that carries them to the links that they decide.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { readObservations } from '../../../files/observations.js';
import { Random } from '../../../math/random.js';
import { dot } from '../../../math/vectors.js';
import { InputError } from '../../../protocol/input-error.js';
import type { Observation } from '../../../protocol/observation.js';
import { baton, scratchFolder } from '../../support/baton.js';
import { readAll, watchCamera } from '../../support/video.js';

/** Someone at `leftAt` while that is defined. `look` is their embedding before noise. */
interface Person {
  leftAt(seconds: number): number | undefined;
  topPx?: number;
  look?: number[];
}

const random = new Random(1);
const newLook = (length = 32) => Array.from({ length }, () => random.normal(0, 1));
const cosine = (a: ArrayLike<number>, b: ArrayLike<number>) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));

/** Ten frames a second. Only every `stride`th has vectors. */
function messages(people: Person[], seconds: number, { stride = 1, extra = {} } = {}) {
  return Array.from({ length: 10 * seconds }, (_, frame) => {
    const time = frame / 10;
    const seen = people.filter(({ leftAt }) => leftAt(time) !== undefined);
    const boxes = seen.map(({ leftAt, topPx = 200 }) => [leftAt(time), topPx, 80, 200, 0.9]);
    const embeddings = seen.map(({ look }) =>
      look && frame % stride === 0 ? look.map((value) => 7 * (value + random.normal(0, 0.3))) : null,
    );
    // A box with no size is dropped, and its vector must go with it.
    const flat = { box: [0, 0, 0, 0], vector: seen[0]?.look?.map((value) => -value) ?? null };
    const lists = { boxes: [flat.box, ...boxes], embeddings: [flat.vector, ...embeddings] };
    return `${JSON.stringify({ time, width: 1000, height: 800, ...lists, ...extra })}\n`;
  }).join('');
}

function saved(text: string) {
  const path = join(scratchFolder(), 'door.jsonl');
  writeFileSync(path, text);
  return path;
}

async function observe(text: string, tracker?: string) {
  const { feed, heard } = watchCamera({ detections: saved(text), tracker });
  await feed.ended;
  return heard.closed.sort((a, b) => a.enterBox![0] - b.enterBox![0]);
}

test.each(['default', 'jpda', 'cluster'])(
  "with %s, an observation has its own person's mean",
  async (tracker) => {
    const people = [0, 1, 2].map((index) => ({
      leftAt: (seconds: number) => 100 + 250 * index + 30 * seconds,
      look: index < 2 ? newLook() : undefined,
    }));
    const [first, second, third] = await observe(messages(people, 4, { stride: 3 }), tracker);
    for (const [index, { appearance }] of [first, second].entries()) {
      expect(appearance!.descriptor).toBe('embedding-32');
      expect(dot(appearance!.values, appearance!.values)).toBeCloseTo(1);
      // One embedding alone has a cosine of about 0.96.
      expect(cosine(appearance!.values, people[index].look!)).toBeGreaterThan(0.99);
    }
    expect(third.appearance).toBeUndefined();
  },
);

describe('two people who meet and turn back', () => {
  const meeting = (looks: (number[] | undefined)[]) =>
    [-1, 1].map((side, index) => ({
      leftAt: (seconds: number) => 460 + side * 100 * Math.abs(seconds - 3),
      look: looks[index],
    }));
  const sides = async (people: Person[]) =>
    (await observe(messages(people, 6))).map(({ enterBox, leaveBox }) =>
      [enterBox!, leaveBox!].map(([left]) => (left < 0.46 ? 'left' : 'right')).join(' to '),
    );
  const look = newLook();

  test('keep their own tracks', async () => {
    expect(await sides(meeting([look, newLook()]))).toEqual(['left to left', 'right to right']);
  });

  test.each([
    ['no embeddings', []],
    ['embeddings that tell nobody apart', [look, look]],
  ])('seem to cross with %s', async (_, looks) => {
    expect(await sides(meeting(looks))).toEqual(['left to right', 'right to left']);
  });
});

describe('a box that stays in one place', () => {
  const [look, other] = [newLook(), newLook()];
  const during = (isThere: (seconds: number) => boolean, look: number[]) => ({
    leftAt: (seconds: number) => (isThere(seconds) ? 400 : undefined),
    look,
  });
  const endsWith = async (isOther: (seconds: number) => boolean) => {
    const people = [during((seconds) => !isOther(seconds), look), during(isOther, other)];
    return (await observe(messages(people, 6))).map(({ leave }) => leave).sort();
  };

  test('is a new observation once it shows somebody else', async () => {
    expect(await endsWith((seconds) => seconds >= 3)).toEqual([expect.closeTo(3, 0), 5.9]);
  });

  test('outlasts one strange embedding', async () => {
    expect(await endsWith((seconds) => seconds === 3)).toEqual([5.9]);
  });
});

const frameWith = (time: number, embeddings: string) =>
  `{"time":${time},"width":1000,"height":800,"boxes":[[400,200,80,200]],"embeddings":${embeddings}}\n`;

test.each(
  [
    ['[[1,2]]', /embeddings\[0\] has length 2, and earlier vectors have 3/],
    ['[[]]', /embeddings\[0\] has length 0/],
    [`[[${Array(4097).fill(1)}]]`, /has length 4097/],
    ['[]', /embeddings has length 0, and boxes has length 1/],
    ['[0.5]', /embeddings\[0\] is not a list/],
    ['"AAAA"', /embeddings is not a list/],
    ['[[1,2,3]],"embeddingModel":"other"', /embeddingModel has changed/],
    ...['NaN', '-Infinity', 'null', '1e39', '"1"'].map(
      (value) => [`[[1,${value},3]]`, /embeddings\[0\]\[1\] is not a finite number/] as const,
    ),
  ].map(([embeddings, message]) => ({ embeddings: embeddings as string, message })),
)('a file is refused: $message', async ({ embeddings, message }) => {
  const detections = saved(frameWith(0, '[[1,2,3]]') + frameWith(1, '[[0,0,0]]') + frameWith(2, embeddings));
  const error = await readAll({ detections }).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(/door.jsonl, line 3: /);
  expect(error.message).toMatch(message);
});

test('live, bad embeddings are reported and their boxes kept, and a new model is taken after a pause', async () => {
  const detections = join(scratchFolder(), 'door.pipe');
  execFileSync('mkfifo', [detections]);
  const { feed, heard } = watchCamera({ detections, timeoutSeconds: 1 });
  onTestFinished(() => feed.stop());
  const send = async (embeddingsAt: (frame: number) => string) => {
    const count = heard.closed.length;
    await writeFile(
      detections,
      Array.from({ length: 10 }, (_, at) => frameWith(at / 10, embeddingsAt(at))).join(''),
    );
    await vi.waitUntil(() => heard.closed.length > count, { timeout: 60_000 });
    return [...heard.closed[count].appearance!.values];
  };
  expect(await send((frame) => (frame % 2 ? '[[1,NaN]]' : '[[3,4]]'))).toEqual(
    [0.6, 0.8].map((value) => expect.closeTo(value)),
  );
  expect(heard.notices[0]).toMatch(
    /embeddings were left out, as embeddings\[0\]\[1\] is not a finite number/,
  );
  expect(heard.health).toMatchObject({ frames: 10, framesDropped: 0 });
  expect(await send(() => '[[0,0,5]]')).toEqual([0, 0, 1]);
});

describe('across two cameras', () => {
  const PAIRS = 8;
  const across = (start: number) => (seconds: number) =>
    seconds >= start && seconds < start + 4 ? 20 + 220 * (seconds - start) : undefined;

  /** Runs both cameras, and counts the links that are true. */
  async function run(
    west: Person[],
    east: Person[],
    isTrue: (from: Observation, to: Observation) => boolean,
    extra = {},
  ) {
    const folder = scratchFolder();
    const cameras = {
      west: { detections: saved(messages(west, 20 * PAIRS)) },
      east: { detections: saved(messages(east, 20 * PAIRS, { extra })) },
    };
    const [site, out] = [join(folder, 'site.json'), join(folder, 'out')];
    const edges = [{ between: ['west', 'east'], travelSeconds: 5 }];
    writeFileSync(site, JSON.stringify({ name: 'test', cameras, edges, linking: { returnSeconds: 1 } }));
    const { status, stderr } = await baton(['run', site, '--out', out]);
    expect(status, stderr).toBe(0);
    const byId = new Map(readObservations(join(out, 'observations.jsonl')).map((one) => [one.id, one]));
    const rows = readFileSync(join(out, 'identities.csv'), 'utf8').trim().split(/\r?\n/).slice(1);
    const links = rows.map((row) => row.split(',')).map((cells) => [byId.get(cells[5]), byId.get(cells[0])!]);
    return { trueLinks: links.filter(([from, to]) => from && isTrue(from, to!)).length, stderr };
  }

  test('embeddings tell apart two people who walk side by side, and may change sides between cameras', async () => {
    const swaps = (pair: number) => Number(pair % 2 === 1);
    const looks = Array.from({ length: 2 * PAIRS }, () => newLook());
    const camera = (isEast: number) =>
      looks.map((look, index) => ({
        leftAt: across(20 * (index >> 1) + 9 * isEast),
        topPx: 100 + 300 * ((index & 1) ^ (isEast & swaps(index >> 1))),
        look,
      }));
    const personOf = ({ enter, camera, enterBox }: Observation) => {
      const pair = Math.floor(enter / 20);
      return 2 * pair + (Number(enterBox![1] > 0.3) ^ (camera === 'east' ? swaps(pair) : 0));
    };
    const { trueLinks } = await run(camera(0), camera(1), (from, to) => personOf(from) === personOf(to));
    expect(trueLinks).toBe(2 * PAIRS);
  });

  test.each([
    ['another length', 48, {}, /"embedding-48"/],
    ['another named model', 32, { embeddingModel: 'other' }, /"embedding-32-other"/],
    ['another model that is not named', 32, {}, /^/],
    ['no embeddings', 0, {}, /^/],
  ])('a neighbour with %s is linked by time and place', async (_, length, extra, notice) => {
    const camera = (delaySeconds: number, length: number) =>
      Array.from({ length: PAIRS }, (_, index) => ({
        leftAt: across(20 * index + delaySeconds),
        look: length ? newLook(length) : undefined,
      }));
    const isTrue = (from: Observation, to: Observation) => Math.abs(to.enter - from.enter - 9) < 1;
    const { trueLinks, stderr } = await run(camera(0, 32), camera(9, length), isTrue, extra);
    expect(trueLinks).toBe(PAIRS);
    expect(stderr).toMatch(notice);
  });
});
