// Reads the first frames of a source, to learn its size and frame rate.
import type { Image } from '../agent/frame.js';
import { openSource } from '../agent/video/open-source.js';
import { isLive } from '../agent/video/source-settings.js';
import { newHealth, type SourceSettings } from '../agent/video/source.js';
import { WORKING_HEIGHT_PX } from '../agent/vision/detected-frames.js';

const WATCH_SECONDS = 2;

export interface Sample {
  widthPx: number;
  heightPx: number;
  /** As stated by a recording or a stream; as counted for live detections, which state none. */
  framesPerSecond: number;
  totalFrames?: number;
  image?: Image;
  /** Of a live source, the last picture that was watched. */
  laterImage?: Image;
  /** Warnings from the source. */
  remarks: string[];
}

/** Throws if the source gives no frame. */
export async function sampleSource(settings: SourceSettings): Promise<Sample> {
  const [health, stopping, remarks] = [newHealth(), new AbortController(), [] as string[]];
  const notice = (level: string, text: string): void => void (level === 'warn' && remarks.push(text));
  const context = { health, notice, signal: stopping.signal, maxHeightPx: WORKING_HEIGHT_PX };
  let sample: Sample | undefined;
  let [firstSeconds, frames] = [0, 0];
  for await (const frame of openSource({ ...settings, failIfUnreachable: true }, context)) {
    if ('downAtSeconds' in frame) {
      // A video source also reports being down while it is still connecting.
      if (health.stream === 'down') break;
      continue;
    }
    health.stream = 'up';
    const { widthPx, heightPx, framesPerSecond, timeSeconds, image } = frame;
    if (frames++ === 0) {
      const copy = image && { ...image, rgb: new Uint8Array(image.rgb) };
      sample = { widthPx, heightPx, framesPerSecond, totalFrames: health.totalFrames, image: copy, remarks };
      firstSeconds = timeSeconds;
    }
    if (!isLive(settings)) break;
    if (timeSeconds - firstSeconds < WATCH_SECONDS) continue;
    if (image) sample!.laterImage = { ...image, rgb: new Uint8Array(image.rgb) };
    else sample!.framesPerSecond = (frames - 1) / (timeSeconds - firstSeconds);
    break;
  }
  if (sample) return sample;
  throw new Error(remarks[0] ?? `${settings.address}: it has no frames.`);
}
