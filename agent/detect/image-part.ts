// Cuts a rectangle out of an image for the detector, and reduces it by halves.
import type { Image, Size } from '../frame.js';

/** A rectangle in whole pixels. */
export interface Region extends Size {
  leftPx: number;
  topPx: number;
}

/** The mean of four pixels packed as 0x..BBGGRR, with red and blue in one sum. */
function meanOf(a: number, b: number, c: number, d: number): number {
  const redBlue = (a & 0xff00ff) + (b & 0xff00ff) + (c & 0xff00ff) + (d & 0xff00ff) + 0x20002;
  const green = (a & 0xff00) + (b & 0xff00) + (c & 0xff00) + (d & 0xff00) + 0x200;
  return ((redBlue >> 2) & 0xff00ff) | ((green >> 2) & 0xff00);
}

/** Halves `count` pixels' worth of two rows. A right pixel is read from a byte early, to stay inside the image. */
function halveRow(
  from: DataView,
  upper: number,
  lower: number,
  to: DataView,
  at: number,
  count: number,
): void {
  for (const end = at + 3 * count; at < end; at += 3, upper += 6, lower += 6) {
    const a = from.getInt32(upper, true);
    const b = from.getInt32(upper + 2, true) >> 8;
    const c = from.getInt32(lower, true);
    const d = from.getInt32(lower + 2, true) >> 8;
    to.setInt32(at, meanOf(a, b, c, d), true);
  }
}

const viewOf = ({ buffer, byteOffset, length }: Uint8Array): DataView =>
  new DataView(buffer, byteOffset, length);

/**
 * Bilinear resizing reads four pixels for each that it writes. Beyond a half it would leave most out, and the
 * detector would see the video's noise. So the part is first averaged down to less than twice the input's size.
 */
export class ImagePart {
  /** Written in turn. Each has a spare byte, since pixels are written four bytes at a time. */
  private readonly buffers = [new Uint8Array(0), new Uint8Array(0)];

  /** The next call reuses the result's memory. */
  cut(image: Image, region: Region, input: Size): Image {
    let [part, from] = [image, region];
    for (let turn = 0; from.widthPx >= 2 * input.widthPx && from.heightPx >= 2 * input.heightPx; turn ^= 1) {
      part = this.halve(part, from, turn);
      from = { leftPx: 0, topPx: 0, widthPx: part.widthPx, heightPx: part.heightPx };
    }
    return from.widthPx === part.widthPx && from.heightPx === part.heightPx ? part : this.copy(part, from);
  }

  private halve(image: Image, region: Region, turn: number): Image {
    const half = this.blank(region.widthPx >> 1, region.heightPx >> 1, turn);
    const [from, to] = [viewOf(image.rgb), viewOf(this.buffers[turn])];
    const rowBytes = 3 * image.widthPx;
    for (let row = 0; row < half.heightPx; row++) {
      const upper = (region.topPx + 2 * row) * rowBytes + 3 * region.leftPx;
      halveRow(from, upper, upper + rowBytes, to, 3 * row * half.widthPx, half.widthPx);
    }
    return half;
  }

  private copy(image: Image, { leftPx, topPx, widthPx, heightPx }: Region): Image {
    const part = this.blank(widthPx, heightPx, 0);
    for (let row = 0; row < heightPx; row++) {
      const from = 3 * ((topPx + row) * image.widthPx + leftPx);
      part.rgb.set(image.rgb.subarray(from, from + 3 * widthPx), 3 * row * widthPx);
    }
    return part;
  }

  private blank(widthPx: number, heightPx: number, turn: number): Image {
    const bytes = 3 * widthPx * heightPx;
    if (this.buffers[turn].length <= bytes) this.buffers[turn] = new Uint8Array(bytes + 1);
    return { widthPx, heightPx, rgb: this.buffers[turn].subarray(0, bytes) };
  }
}
