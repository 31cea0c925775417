import { execFileSync } from 'node:child_process';
import type { Image } from '../../agent/frame.js';
import { findFfmpeg } from '../../agent/video/find-ffmpeg.js';
import { openSource } from '../../agent/video/open-source.js';
import { sourceSettingsOf } from '../../agent/video/source-settings.js';
import { type FeedHealth, newHealth } from '../../agent/video/source.js';
import { startCameraFeed } from '../../agent/vision/start-feed.js';
import type { Observation } from '../../protocol/observation.js';
import { createSite } from '../../files/load-site.js';
import { markerImage } from './marker-detector.js';

export type CameraKeys = Parameters<typeof createSite>[0]['cameras'][string];

export function ffmpeg(args: string[], input?: Uint8Array) {
  return execFileSync(findFfmpeg().path, ['-v', 'error', '-y', ...args], { input, maxBuffer: 1 << 28 });
}

export const H264 = ['-c:v', 'libx264', '-preset', 'ultrafast', '-pix_fmt', 'yuv420p', '-g', '10'];

/** Encodes pictures at 10 frames a second. */
export function writeVideo(path: string, images: Image[], options = H264) {
  const size = `${images[0].widthPx}x${images[0].heightPx}`;
  const input = ['-f', 'rawvideo', '-pix_fmt', 'rgb24', '-s', size, '-r', '10', '-i', '-'];
  ffmpeg([...input, ...options, `file:${path}`], Buffer.concat(images.map(({ rgb }) => rgb)));
  return path;
}

/** Where the marker is in a 0-based frame of `walk`. */
export const walkBox = (frame: number) => [20 + 2 * frame, 30, 24, 60];

/** The marker crosses a 192x128 picture. */
export function walk(frames = 40) {
  return Array.from({ length: frames }, (_, frame) => markerImage(192, 128, walkBox(frame)));
}

/** Opens a camera's source as an agent would. */
export function openCamera(camera: CameraKeys, maxHeightPx = 720, timezone?: string) {
  const settings = sourceSettingsOf(
    createSite({ name: 'test', timezone, cameras: { door: camera } }),
    'door',
  );
  const [health, notices, stopping] = [newHealth(), [] as string[], new AbortController()];
  const notice = (_level: string, text: string) => void notices.push(text);
  const source = openSource(settings, { maxHeightPx, health, notice, signal: stopping.signal });
  return { source, health, notices, stop: () => stopping.abort() };
}

/** Every frame of a source that ends, each with memory of its own. */
export async function readAll(camera: CameraKeys, maxHeightPx?: number, timezone?: string) {
  const { source, ...rest } = openCamera(camera, maxHeightPx, timezone);
  const [frames, pauses] = [[], []];
  for await (const frame of source) {
    if ('downAtSeconds' in frame) pauses.push(frame.downAtSeconds);
    else
      frames.push({
        ...structuredClone(frame),
        image: frame.image && { ...frame.image, rgb: frame.image.rgb.slice() },
      });
  }
  return { frames, pauses, ...rest };
}

/** Starts a camera's feed on its own thread, and records all that it says. */
export function watchCamera(camera: CameraKeys, resumeAtSeconds?: number) {
  const heard = {
    inView: new Map<string, Observation>(),
    closed: [] as Observation[],
    thumbnails: [] as Uint8Array[],
    notices: [] as string[],
    reportedUpToSeconds: -Infinity,
    health: undefined as FeedHealth | undefined,
  };
  const site = createSite({ name: 'test', cameras: { door: camera } });
  const options = { firstObservationNumber: 1, keepBoxes: false, threads: 1, resumeAtSeconds };
  const feed = startCameraFeed(site, 'door', options, {
    observation(observation, inView) {
      if (inView) return void heard.inView.set(observation.id, observation);
      heard.inView.delete(observation.id);
      heard.closed.push(observation);
    },
    thumbnail: (_id, jpeg) => heard.thumbnails.push(jpeg),
    progress: (reportedUpToSeconds, health) => Object.assign(heard, { reportedUpToSeconds, health }),
    notice: (_level, text) => heard.notices.push(text),
  });
  return { feed, heard };
}
