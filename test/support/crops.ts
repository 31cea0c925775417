import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import jpeg from 'jpeg-js';
import type { Describer } from '../../agent/appearance/describer.js';
import type { Image } from '../../agent/frame.js';
import { Random } from '../../math/random.js';

export function paint(
  widthPx: number,
  heightPx: number,
  colourAt: (x: number, y: number) => number[],
): Image {
  const rgb = new Uint8ClampedArray(3 * widthPx * heightPx);
  for (let i = 0; i < widthPx * heightPx; i++) rgb.set(colourAt(i % widthPx, Math.floor(i / widthPx)), 3 * i);
  return { widthPx, heightPx, rgb: new Uint8Array(rgb) };
}

/** Someone in four bands of colour, on a background that differs from crop to crop. */
export function paintPerson(person: number, crop: number, film = (colour: number[]) => colour) {
  const wardrobe = new Random(1000 + person);
  const random = new Random(100 * person + crop);
  const colourFrom = (source: Random) => [0, 1, 2].map(() => source.between(30, 190));
  const bands = [0, 1, 2, 3].map(() => colourFrom(wardrobe));
  const [ground, centre] = [colourFrom(random), random.between(10, 14)];
  return paint(24, 64, (x, y) => {
    const noise = random.normal(0, 3);
    const colour = Math.abs(x - centre) < 9 ? bands[y >> 4] : ground;
    return film(colour.map((value) => value + noise));
  });
}

/** Camera 2 has red and blue swapped, which no change of gain takes out. */
function filmPerson(person: number, camera: number, crop: number) {
  return paintPerson(person, crop, camera === 1 ? undefined : (colour) => colour.reverse());
}

export function jpegOf({ widthPx, heightPx, rgb }: Image) {
  const data = Buffer.alloc(4 * widthPx * heightPx).map((_, i) => rgb[3 * (i >> 2) + (i & 3)]);
  return jpeg.encode({ width: widthPx, height: heightPx, data }, 95).data;
}

/** Three crops of each of `count` people in each of two cameras. */
export function writeCrops(folder: string, firstPerson: number, count: number) {
  mkdirSync(folder, { recursive: true });
  for (let person = firstPerson; person < firstPerson + count; person++) {
    for (let i = 0; i < 6; i++) {
      const camera = 1 + (i % 2);
      writeFileSync(join(folder, `${person}_c${camera}_${i}.jpg`), jpegOf(filmPerson(person, camera, i)));
    }
  }
  return folder;
}

export async function summaryOf(
  describer: Describer,
  image: Image,
  [left, top, width, height] = [0, 0, image.widthPx, image.heightPx],
) {
  const crop = new Float32Array(describer.length).fill(NaN);
  await describer.describe(image, left, top, width, height, crop);
  return describer.summarise(crop);
}
