// A source that is a MOTChallenge sequence folder.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readMot } from '../../files/mot.js';
import { readSequenceInfo, SEQUENCE_INFO_FILE, type SequenceInfo } from '../../files/sequence-info.js';
import { readText } from '../../files/text.js';
import { InputError } from '../../protocol/input-error.js';
import { DetectionList } from '../detection-list.js';
import { readRecording } from './recording.js';
import { statOf } from './source-settings.js';
import type { SourceContext, SourceFrame, SourceSettings } from './source.js';

const DETECTIONS_FILE = join('det', 'det.txt');
const VIDEO_NAME = /^[^.].*\.(mp4|m4v|mov|mkv|avi|webm|mpe?g|ts)$/i;
const PICTURE_NAME = /^(\d+)(\.(?:jpe?g|png|bmp))$/i;

type Frames = AsyncGenerator<SourceFrame, void>;

export function hasOwnDetections({ address, ignore }: SourceSettings): boolean {
  return ignore !== 'detections' && existsSync(join(address, DETECTIONS_FILE));
}

function openPictures(folder: string, settings: SourceSettings, context: SourceContext): Frames | undefined {
  const names = statOf(folder)?.isDirectory() ? readdirSync(folder) : [];
  const pictures = names.map((name) => PICTURE_NAME.exec(name)).filter((match) => match !== null);
  if (pictures.length === 0) return undefined;
  const [, digits, extension] = pictures.reduce((a, b) => (Number(b[1]) < Number(a[1]) ? b : a));
  const pattern = `file:${join(folder.replaceAll('%', '%%'), `%0${digits.length}d${extension}`)}`;
  const input = ['-f', 'image2', '-start_number', `${Number(digits)}`, '-i', pattern];
  return readRecording({ ...settings, address: folder }, context, { input });
}

function openPixels(
  info: SequenceInfo,
  settings: SourceSettings,
  context: SourceContext,
): Frames | undefined {
  if (settings.ignore === 'pixels') return undefined;
  const pictures = openPictures(join(settings.address, info.imageFolder), settings, context);
  if (pictures) return pictures;
  const videos = readdirSync(settings.address).filter((name) => VIDEO_NAME.test(name));
  const video = videos.length === 1 ? videos[0] : videos.find((name) => name.startsWith('video.'));
  if (video) return readRecording({ ...settings, address: join(settings.address, video) }, context);
  if (videos.length > 1)
    context.notice(
      'warn',
      `${settings.address} holds several videos, so none is used. Name the footage video.EXT.`,
    );
  return undefined;
}

/** A MOTChallenge sequence folder: its detections, its pixels, or both. */
export async function* readSequence(settings: SourceSettings, context: SourceContext): Frames {
  const folder = settings.address;
  if (!existsSync(join(folder, SEQUENCE_INFO_FILE)))
    throw new InputError(
      `${folder}: a sequence folder needs ${SEQUENCE_INFO_FILE}, with frameRate, seqLength, imWidth and imHeight. Add it, or give a video file.`,
    );
  const info = readSequenceInfo(folder);
  const { frameCount, widthPx, heightPx } = info;
  const framesPerSecond = settings.framesPerSecond ?? info.framesPerSecond;
  const rows = hasOwnDetections(settings)
    ? readMot(join(folder, DETECTIONS_FILE), { frameCount, detections: true })
    : undefined;
  if (rows?.length === 0 && readText(join(folder, DETECTIONS_FILE)).trim() === '')
    throw new InputError(
      `${join(folder, DETECTIONS_FILE)}: the file is empty. Write it again, or remove it.`,
    );
  let pixels = openPixels(info, { ...settings, framesPerSecond, pixelAspect: 1 }, context);
  if (!rows && !pixels)
    throw new InputError(
      `${folder}: there is nothing to track. Add ${DETECTIONS_FILE}, pictures in ${info.imageFolder}, or a video.`,
    );
  const detections = rows && new DetectionList();
  try {
    for (let frameNumber = 1, next = 0; frameNumber <= frameCount; frameNumber++) {
      const picture = pixels && ((await pixels.next()).value || undefined);
      if (context.signal.aborted) return;
      if (pixels && !picture) {
        context.notice(
          'warn',
          `${folder}: the pictures end after frame ${frameNumber - 1} of ${frameCount}.`,
        );
        if (!rows) return;
        pixels = undefined;
      }
      if (rows && detections)
        for (detections.count = 0; rows[next]?.frame === frameNumber; next++) {
          const { left, top, width, height, score } = rows[next];
          detections.add(left - 1, top - 1, width, height, score);
        }
      context.health.totalFrames = frameCount;
      const timeSeconds = settings.startSeconds + (frameNumber - 1) / framesPerSecond;
      yield {
        frameNumber,
        timeSeconds,
        framesPerSecond,
        widthPx,
        heightPx,
        image: picture?.image,
        detections,
      };
    }
  } finally {
    await pixels?.return();
  }
}
