import { readFileSync, statSync } from 'node:fs';
import { fileError } from '../../../files/errors.js';
import { InputError, messageOf } from '../../../protocol/input-error.js';
import type { Image } from '../../frame.js';
import { decodeJpeg } from './jpeg.js';
import { decodePng } from './png.js';

const MAX_PIXELS = 16e6;
const MAX_BYTES = 64e6;

/** Reads a JPEG or a PNG. The content decides which, since a file's extension is often wrong. */
export function readImage(path: string): Image {
  const unreadable = (reason: string): InputError =>
    new InputError(
      `${path}: the image cannot be read (${reason}). Remove it, or save it again as JPEG or PNG.`,
    );
  let bytes: Buffer;
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw unreadable('it is not a file');
    if (stats.size > MAX_BYTES) throw unreadable(`it is over the limit of ${MAX_BYTES / 1e6} MB`);
    bytes = readFileSync(path);
  } catch (error) {
    throw fileError(path, error);
  }
  const start = bytes.toString('hex', 0, 4);
  const decode = start.startsWith('ffd8') ? decodeJpeg : start === '89504e47' ? decodePng : undefined;
  if (!decode) throw unreadable(bytes.length === 0 ? 'the file is empty' : 'it is neither JPEG nor PNG');
  let image: Image;
  try {
    image = decode(bytes, MAX_PIXELS);
  } catch (error) {
    const reason = messageOf(error);
    throw unreadable(
      /limit/.test(reason)
        ? `it is over the limit of ${MAX_PIXELS / 1e6} megapixels`
        : `it is damaged or cut short: ${reason}`,
    );
  }
  if (image.rgb.length === 0) throw unreadable('it has no pixels');
  return image;
}
