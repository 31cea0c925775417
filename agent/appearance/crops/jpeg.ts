import jpeg from 'jpeg-js';
import type { Image } from '../../frame.js';
import { blankImage } from '../resample.js';

const ORIENTATION_TAG = 0x0112;

/** Exif's orientation, from 1 (upright) to 8. Phones and photo editors turn a picture by setting only this. */
function orientationOf(exif: Uint8Array | undefined): number {
  if (!exif) return 1;
  try {
    // jpeg-js leaves one byte of padding before the TIFF header.
    const tiff = new DataView(exif.buffer, exif.byteOffset + 1, exif.length - 1);
    const littleEndian = tiff.getUint8(0) === 0x49;
    const directory = tiff.getUint32(4, littleEndian);
    for (let i = 0; i < tiff.getUint16(directory, littleEndian); i++) {
      const entry = directory + 2 + 12 * i;
      if (tiff.getUint16(entry, littleEndian) === ORIENTATION_TAG)
        return tiff.getUint16(entry + 8, littleEndian);
    }
  } catch {
    // Viewers also show a picture whose Exif is damaged as it is stored.
  }
  return 1;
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
