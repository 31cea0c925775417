// Keeps images until the tracker has reported their boxes, so that each crop comes from the right frame.
import type { DetectedFrame, Image } from '../frame.js';

const MAX_BYTES = 32 * 2 ** 20;
const MAX_IMAGES = 64;
const MIN_SPACING_SECONDS = 0.25;

export interface RecentImage {
  frameNumber: number;
  timeSeconds: number;
  image: Image;
  /** Left, top, width and height of every track reported in it so far, in the frame's pixels. */
  people: number[];
}

/** The current image, and spaced copies of older ones for trackers that report boxes late. */
export class RecentImages {
  private readonly copies: RecentImage[] = [];
  private current?: RecentImage;

  setCurrent({ frameNumber, timeSeconds, image }: DetectedFrame): void {
    this.current = image && { frameNumber, timeSeconds, image, people: [] };
  }

  find(frameNumber: number): RecentImage | undefined {
    if (this.current?.frameNumber === frameNumber) return this.current;
    return this.copies.findLast((copy) => copy.frameNumber === frameNumber);
  }

  /** Lets go of the current image. The longer the lag to cover, the wider the copies are spaced. */
  releaseCurrent(lagSeconds: number): void {
    const { copies, current } = this;
    this.current = undefined;
    if (!current || lagSeconds <= 0) return;
    const { image, timeSeconds } = current;
    const capacity = Math.max(2, Math.min(MAX_IMAGES, Math.floor(MAX_BYTES / image.rgb.length)));
    const spacingSeconds = Math.max(MIN_SPACING_SECONDS, lagSeconds / (capacity - 1));
    if (timeSeconds - (copies.at(-1)?.timeSeconds ?? -Infinity) < spacingSeconds) return;
    let rgb: Uint8Array | undefined;
    while (copies.length >= capacity || timeSeconds - copies[0]?.timeSeconds > lagSeconds + spacingSeconds) {
      rgb = copies.shift()?.image.rgb;
    }
    if (rgb?.length !== image.rgb.length) rgb = new Uint8Array(image.rgb.length);
    rgb.set(image.rgb);
    copies.push({ ...current, image: { widthPx: image.widthPx, heightPx: image.heightPx, rgb } });
  }
}
