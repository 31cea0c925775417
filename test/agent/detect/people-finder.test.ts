import { describe, expect, test } from 'vitest';
import { ImagePart } from '../../../agent/detect/image-part.js';
import { sizeAt, tilesOf } from '../../../agent/detect/input-size.js';
import { Lookalikes } from '../../../agent/detect/lookalikes.js';
import { PeopleFinder } from '../../../agent/detect/people-finder.js';
import type { Resting } from '../../../agent/detect/watched-part.js';
import { DetectionList } from '../../../agent/detection-list.js';
import type { Image, Size } from '../../../agent/frame.js';
import { iou } from '../../../math/box.js';
import { Random } from '../../../math/random.js';

const PICTURE = { widthPx: 800, heightPx: 1080 };
const person = (leftPx: number, topPx: number, heightPx: number) =>
  [leftPx, topPx, 0.4 * heightPx, heightPx].map(Math.round);

/** Each person is a rectangle with a red of their own, on black. Green marks the pixels that no scaling has blurred. */
function paint(people: number[][]): Image {
  const rgb = new Uint8Array(3 * PICTURE.widthPx * PICTURE.heightPx);
  people.forEach(([left, top, width, height], index) => {
    const row = Uint8Array.from({ length: 3 * width }, (_, at) => [100 + 40 * index, 255, 0][at % 3]);
    for (let y = top; y < top + height; y++) rgb.set(row, 3 * (y * PICTURE.widthPx + left));
  });
  return { ...PICTURE, rgb };
}

/** Like a real detector, it sees only people of some heights in its input: 30 to 135 pixels. */
function shortSighted(fixedSize?: Size) {
  const inputs: Size[] = [];
  async function detect({ rgb, widthPx, heightPx }: Image, frame: Size, input: Size) {
    inputs.push(input);
    const corners = new Map<number, number[]>();
    for (let y = 0; y < heightPx; y++)
      for (let x = 0, at = 3 * y * widthPx; x < widthPx; x++, at += 3) {
        if (rgb[at + 1] < 255) continue;
        const own = corners.get(rgb[at]);
        if (own) [own[2], own[3]] = [x + 1, y + 1];
        else corners.set(rgb[at], [x, y, x + 1, y + 1]);
      }
    const [found, scale] = [new DetectionList(), frame.heightPx / heightPx];
    for (const [left, top, right, bottom] of corners.values()) {
      const inputPx = ((bottom - top) * input.heightPx) / heightPx;
      if (inputPx >= 30 && inputPx <= 135)
        found.add(scale * left, scale * top, scale * (right - left), scale * (bottom - top), 0.8);
    }
    return found;
  }
  return { fixedSize, detect, inputs };
}

/** Plays a scene at 4 frames a second, and notes for each frame who was found. */
async function play(scene: (seconds: number) => number[][], seconds: number, fixedSize?: Size) {
  const detector = shortSighted(fixedSize);
  const finder = new PeopleFinder(detector, PICTURE, 'still');
  const frames = [];
  for (let time = 0; time < seconds; time += 0.25) {
    const people = scene(time);
    const { count, boxes } = await finder.find(paint(people), PICTURE, time);
    const found = people.map(
      (box) => [...Array(count).keys()].filter((at) => iou(boxes, 4 * at, box, 0) > 0.7).length,
    );
    frames.push({
      time,
      found,
      count,
      heightPx: finder.inputSize.heightPx,
      inputs: detector.inputs.splice(0),
    });
  }
  return frames;
}

const pixelsOf = (frames: { inputs: Size[] }[]) =>
  frames.flatMap(({ inputs }) => inputs).reduce((sum, { widthPx, heightPx }) => sum + widthPx * heightPx, 0);

describe('the input size', () => {
  test('shrinks for near people, and grows again for smaller ones, who are found within two seconds', async () => {
    const frames = await play((t) => [person(20 + 16 * t, 50, t < 15 ? 900 : 150)], 20);
    expect(frames.find(({ time }) => time === 14)!.heightPx).toBeLessThanOrEqual(128);
    expect(frames.at(-1)!.heightPx).toBeGreaterThanOrEqual(256);
    expect(frames.filter(({ time, found }) => found[0] !== 1 && (time < 15 || time >= 17))).toEqual([]);
  });

  test('loses neither near nor far people, even as one crosses from tile to tile', async () => {
    const scene = (t: number) => [person(10 + 10 * t, 200, 800), person(340 + 30 * t, 60, 40)];
    const frames = await play(scene, 5);
    for (const { found, count } of frames) expect([...found, count]).toEqual([1, 1, 2]);
    // The far person costs their own rows, not the whole picture at full size.
    expect(pixelsOf(frames.slice(1)) / (frames.length - 1)).toBeLessThan(0.4 * 800 * 1080);
  });

  test('finds a far person who comes later, and stops paying for them once they have gone', async () => {
    const scene = (t: number) => [
      person(10 + 8 * t, 500, 280),
      ...(t >= 2 && t < 12 ? [person(600 + 9 * t, 60, 40)] : []),
    ];
    const frames = await play(scene, 32);
    const during = frames.filter(({ time }) => time >= 10 && time < 12);
    expect(during.map(({ found }) => found)).toEqual(during.map(() => [1, 1]));
    expect(frames.at(-1)!.inputs).toHaveLength(1);
  });

  test('is never changed once it is set', async () => {
    const fixed = { widthPx: 256, heightPx: 320 };
    const frames = await play((t) => [person(20 + 16 * t, 50, 900)], 3, fixed);
    expect(frames.map(({ inputs }) => inputs)).toEqual(frames.map(() => [fixed]));
  });
});

test('the detector runs less while little moves, unless its rate is set', async () => {
  async function runs(resting: Resting, stepPx: number) {
    const detector = shortSighted({ widthPx: 256, heightPx: 320 });
    const finder = new PeopleFinder(detector, PICTURE, resting);
    for (let frame = 0; frame < 24; frame++)
      await finder.find(paint([person(20 + stepPx * frame, 50, 400)]), PICTURE, frame / 8);
    return detector.inputs.length;
  }
  expect([await runs('littleMotion', 24), await runs('littleMotion', 2), await runs('still', 2)]).toEqual([
    24, 8, 24,
  ]);
});

test('in any picture, every far person is whole in some tile', () => {
  const random = new Random(3);
  for (let trial = 0; trial < 300; trial++) {
    const picture = { widthPx: 64 + random.below(4000), heightPx: 576 + random.below(505) };
    const tiles = tilesOf(picture, 576);
    const whole = sizeAt(picture, 576);
    const [widthPx, heightPx] = [(50 * picture.widthPx) / whole.widthPx, (120 * picture.heightPx) / 576];
    const [leftPx, topPx] = [
      random.between(0, picture.widthPx - widthPx),
      random.between(0, picture.heightPx - heightPx),
    ];
    for (const { region, input } of tiles) {
      expect([input.widthPx % 32, input.heightPx % 32]).toEqual([0, 0]);
      expect(
        Math.min(region.leftPx, picture.widthPx - region.leftPx - region.widthPx),
      ).toBeGreaterThanOrEqual(0);
    }
    const holds = ({ region }) =>
      region.leftPx <= leftPx &&
      region.topPx <= topPx &&
      region.leftPx + region.widthPx >= leftPx + widthPx &&
      region.topPx + region.heightPx >= topPx + heightPx;
    expect(tiles.some(holds)).toBe(true);
  }
});

test.each([1, 2, 4])('a part that is reduced %i times is the mean of its pixels, to a level', (factor) => {
  const random = new Random(factor);
  const image = {
    widthPx: 37,
    heightPx: 29,
    rgb: Uint8Array.from({ length: 3 * 37 * 29 }, () => random.below(256)),
  };
  const region = { leftPx: 13, topPx: 9, widthPx: 24, heightPx: 20 };
  const part = new ImagePart().cut(image, region, { widthPx: 24 / factor, heightPx: 20 / factor });
  expect(part.rgb).toHaveLength((3 * 24 * 20) / factor ** 2);
  part.rgb.forEach((level, at) => {
    const [x, y] = [Math.floor(at / 3) % part.widthPx, Math.floor(at / 3 / part.widthPx)];
    let sum = 0;
    for (let down = 0; down < factor; down++)
      for (let across = 0; across < factor; across++)
        sum += image.rgb[3 * ((9 + factor * y + down) * 37 + 13 + factor * x + across) + (at % 3)];
    expect(Math.abs(level - sum / factor ** 2)).toBeLessThanOrEqual(1);
  });
});

test('a sign that scores well now and then is no far person, and a walker is', () => {
  const [lookalikes, sign] = [new Lookalikes(), Float32Array.of(30, 100, 12, 30)];
  expect([0.4, 0.5, 0.72, 0.45, 0.7].map((score) => lookalikes.note(sign, 0, score))).not.toContain(true);
  const walker = Float32Array.of(60, 100, 12, 30);
  expect([lookalikes.note(walker, 0, 0.7), lookalikes.has(walker, 0), lookalikes.has(sign, 0)]).toEqual([
    true,
    false,
    true,
  ]);
});
