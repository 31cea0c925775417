import { inflateSync } from 'node:zlib';
import type { Image } from '../../frame.js';
import { blankImage } from '../resample.js';

/** Samples in a pixel, by colour type: grey, RGB, palette, grey with alpha, RGBA. */
const CHANNELS: Record<number, number | undefined> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
const PALETTE = 3;
/** First column, first row, column step and row step of each pass of an interlaced image. */
const INTERLACED = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

function chunksOf(bytes: Buffer): (type: string) => Buffer {
  const chunks: [string, Buffer][] = [];
  for (let at = 8; at + 12 <= bytes.length; at += 12 + bytes.readUInt32BE(at)) {
    chunks.push([
      bytes.toString('latin1', at + 4, at + 8),
      bytes.subarray(at + 8, at + 8 + bytes.readUInt32BE(at)),
    ]);
  }
  return (type) => Buffer.concat(chunks.filter(([name]) => name === type).map(([, data]) => data));
}

function predict(filter: number, left: number, above: number, corner: number): number {
  if (filter === 1) return left;
  if (filter === 2) return above;
  if (filter === 3) return (left + above) >> 1;
  const fromLeft = Math.abs(above - corner);
  const fromAbove = Math.abs(left - corner);
  const fromCorner = Math.abs(left + above - 2 * corner);
  if (fromLeft <= fromAbove && fromLeft <= fromCorner) return left;
  return fromAbove <= fromCorner ? above : corner;
}

function unfilter(filter: number, row: Uint8Array, previous: Uint8Array, pixelBytes: number): void {
  if (filter > 4) throw new Error('a row has an unknown filter');
  for (let i = 0; filter > 0 && i < row.length; i++) {
    const first = i < pixelBytes;
    row[i] += predict(
      filter,
      first ? 0 : row[i - pixelBytes],
      previous[i],
      first ? 0 : previous[i - pixelBytes],
    );
  }
}

/** A 16-bit sample gives its high byte. */
function sampleAt(row: Uint8Array, index: number, depth: number): number {
  const bit = index * depth;
  return depth >= 8 ? row[bit >> 3] : (row[bit >> 3] >> (8 - depth - (bit & 7))) & ((1 << depth) - 1);
}

/** Any PNG, with its transparency dropped. Throws if it is damaged. */
export function decodePng(bytes: Buffer, maxPixels: number): Image {
  const chunk = chunksOf(bytes);
  const header = chunk('IHDR');
  const [depth, colourType, , , interlaced] = header.subarray(8);
  const channels = CHANNELS[colourType];
  if (header.length !== 13 || !channels || ![1, 2, 4, 8, 16].includes(depth))
    throw new Error('its header is damaged');
  const [widthPx, heightPx] = [header.readUInt32BE(0), header.readUInt32BE(4)];
  if (widthPx * heightPx > maxPixels)
    throw new Error(`it is over the limit of ${maxPixels / 1e6} megapixels`);
  const palette = chunk('PLTE');
  if (colourType === PALETTE && palette.length === 0) throw new Error('its palette is missing');
  const data = inflateSync(chunk('IDAT'), { maxOutputLength: (8 * widthPx + 8) * heightPx + 64 });
  const image = blankImage(widthPx, heightPx);
  const scale = depth < 8 ? 255 / ((1 << depth) - 1) : 1;
  let at = 0;
  for (const [firstX, firstY, stepX, stepY] of interlaced ? INTERLACED : [[0, 0, 1, 1]]) {
    const columns = Math.ceil((widthPx - firstX) / stepX);
    if (columns <= 0) continue;
    let previous: Uint8Array = new Uint8Array(Math.ceil((columns * channels * depth) / 8));
    for (let y = firstY; y < heightPx; y += stepY, at += 1 + previous.length) {
      const row = data.subarray(at + 1, at + 1 + previous.length);
      if (row.length < previous.length) throw new Error('it is cut short');
      unfilter(data[at], row, previous, Math.ceil((channels * depth) / 8));
      for (let column = 0; column < columns; column++) {
        const out = 3 * (y * widthPx + firstX + column * stepX);
        for (let colour = 0; colour < 3; colour++) {
          const sample = sampleAt(row, column * channels + (channels >= 3 ? colour : 0), depth);
          image.rgb[out + colour] = colourType === PALETTE ? palette[3 * sample + colour] : sample * scale;
        }
      }
      previous = row;
    }
  }
  return image;
}
