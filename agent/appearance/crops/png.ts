// Decodes a PNG to RGB with pngjs. We check and inflate the file first, because pngjs inflates an interlaced image
// with no limit, fills missing rows from uninitialised memory, and refuses spare bytes that image viewers accept.
import { deflateSync, inflateSync } from 'node:zlib';
import { PNG } from 'pngjs';
import type { Image } from '../../frame.js';
import { blankImage } from '../resample.js';

const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');
/** Samples in a pixel, by colour type: grey, RGB, palette, grey with alpha, RGBA. */
const CHANNELS: Record<number, number | undefined> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
const PALETTE = 3;
/** First column, first row, column step and row step of each pass over the image. */
const ONE_PASS = [[0, 0, 1, 1]];
// prettier-ignore
const INTERLACED = [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2]];

/** Any PNG, with its transparency dropped. Throws if it is damaged. */
export function decodePng(bytes: Buffer, maxPixels: number): Image {
  const [header, palette, compressed] = ['IHDR', 'PLTE', 'IDAT'].map((type) => readChunks(bytes, type));
  const [depth, colourType, , , interlaced] = header.subarray(8);
  const channels = CHANNELS[colourType];
  if (header.length !== 13 || !channels || ![1, 2, 4, 8, 16].includes(depth))
    throw new Error('its header is damaged');
  const [widthPx, heightPx] = [header.readUInt32BE(0), header.readUInt32BE(4)];
  if (widthPx * heightPx > maxPixels)
    throw new Error(`it is over the limit of ${maxPixels / 1e6} megapixels`);
  if (colourType === PALETTE && palette.length === 0) throw new Error('its palette is missing');

  const rows = inflateSync(compressed, { maxOutputLength: (8 * widthPx + 8) * heightPx + 64 });
  let neededBytes = 0;
  for (const [firstX, firstY, stepX, stepY] of interlaced ? INTERLACED : ONE_PASS) {
    const rowBytes = Math.ceil((Math.ceil((widthPx - firstX) / stepX) * channels * depth) / 8);
    // Each row starts with a byte that names its filter.
    if (rowBytes > 0) neededBytes += (1 + rowBytes) * Math.ceil((heightPx - firstY) / stepY);
  }
  if (rows.length < neededBytes) throw new Error('it is cut short');
  const image = blankImage(widthPx, heightPx);
  if (image.rgb.length === 0) return image;

  // The transparency chunk is left out, since pngjs would turn the colour that it names to black.
  const checked = Buffer.concat([
    SIGNATURE,
    ...chunk('IHDR', header),
    ...(colourType === PALETTE ? chunk('PLTE', palette) : []),
    ...chunk('IDAT', deflateSync(rows.subarray(0, neededBytes), { level: 0 })),
    ...chunk('IEND', Buffer.alloc(0)),
  ]);
  const rgba = PNG.sync.read(checked, { checkCRC: false, skipRescale: depth === 16 }).data;
  const shiftToHighByte = depth === 16 ? 8 : 0;
  for (let from = 0, to = 0; to < image.rgb.length; from += 4, to += 3) {
    for (let colour = 0; colour < 3; colour++)
      image.rgb[to + colour] = rgba[from + colour] >> shiftToHighByte;
  }
  return image;
}

/** The data of all chunks of one type. A chunk is 4 bytes of length, 4 of type, the data, and 4 of checksum. */
function readChunks(bytes: Buffer, type: string): Buffer {
  const parts: Buffer[] = [];
  for (let at = SIGNATURE.length; at + 12 <= bytes.length; at += 12 + bytes.readUInt32BE(at)) {
    if (bytes.toString('latin1', at + 4, at + 8) === type)
      parts.push(bytes.subarray(at + 8, at + 8 + bytes.readUInt32BE(at)));
  }
  return Buffer.concat(parts);
}

/** With a checksum of 0, which is not read. */
function chunk(type: string, data: Buffer): Buffer[] {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(data.length);
  return [length, Buffer.from(type), data, Buffer.alloc(4)];
}
