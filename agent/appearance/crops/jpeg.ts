// Decodes a JPEG to RGB, and turns it upright as its Exif says.
import readExif from 'exif-reader';
import jpeg from 'jpeg-js';
import type { Image } from '../../frame.js';
import { blankImage } from '../resample.js';

const UPRIGHT = 1;

/** Exif's orientation, from 1 (upright) to 8. Phones and photo editors turn a picture by setting only this. */
function orientationOf(exif: Uint8Array | undefined): number {
  if (!exif) return UPRIGHT;
  try {
    // jpeg-js leaves one byte of padding before the TIFF header.
    const orientation = readExif(Buffer.from(exif.subarray(1))).Image?.Orientation;
    return typeof orientation === 'number' ? orientation : UPRIGHT;
  } catch {
    // Image viewers also ignore damaged Exif.
    return UPRIGHT;
  }
}

function turnUpright(stored: Image, orientation: number): Image {
  if (orientation < 2 || orientation > 8) return stored;
  const { widthPx, heightPx } = stored;
  const transposed = orientation >= 5;
  const mirrorX = [2, 3, 7, 8].includes(orientation);
  const mirrorY = [3, 4, 6, 7].includes(orientation);
  const upright = transposed ? blankImage(heightPx, widthPx) : blankImage(widthPx, heightPx);
  for (let row = 0, from = 0; row < heightPx; row++) {
    const y = mirrorY ? heightPx - 1 - row : row;
    for (let column = 0; column < widthPx; column++) {
      const x = mirrorX ? widthPx - 1 - column : column;
      const to = 3 * (transposed ? x * heightPx + y : y * widthPx + x);
      for (let colour = 0; colour < 3; colour++) upright.rgb[to + colour] = stored.rgb[from++];
    }
  }
  return upright;
}

/** Throws if the picture is damaged. */
export function decodeJpeg(bytes: Buffer, maxPixels: number): Image {
  const decoded = jpeg.decode(bytes, {
    useTArray: true,
    formatAsRGBA: false,
    maxResolutionInMP: maxPixels / 1e6,
  });
  const stored = { widthPx: decoded.width, heightPx: decoded.height, rgb: decoded.data };
  return turnUpright(stored, orientationOf((decoded as { exifBuffer?: Uint8Array }).exifBuffer));
}
