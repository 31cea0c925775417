// A source of recorded video.
import { InputError } from '../../protocol/input-error.js';
import type { Decoder } from './decoder.js';
import type { FfmpegLog } from './ffmpeg-log.js';
import { findFfmpeg } from './find-ffmpeg.js';
import { RecordingOpener } from './open-recording.js';
import { RecordingClock } from './recording-clock.js';
import { statOf } from './source-settings.js';
import type { SourceContext, SourceFrame, SourceSettings } from './source.js';
import { INSTALL_ANOTHER_FFMPEG } from './stream-faults.js';

/** Pauses lower the mean rate that a file states. It is not believed if the first frames come this many times faster. */
const MOST_RATE_EXCESS = 3;
/** Frames that come faster than this are a burst, and say nothing of the rate. */
const MAX_FRAMES_PER_SECOND = 61;

export interface RecordingOptions {
  /** ffmpeg's arguments, where the input is not one file. */
  input?: string[];
  /** Called before the first frame is given. */
  onOpen?(log: FfmpegLog): void;
  /** Kept from one file to the next. */
  memory?: { pixels: Uint8Array };
}

/** Every frame of a video file, or of the numbered pictures that `input` names. */
export async function* readRecording(
  settings: SourceSettings,
  context: SourceContext,
  // With the prefix, a colon in a name is not taken for a protocol.
  {
    input = ['-i', `file:${settings.address}`],
    onOpen,
    memory = { pixels: new Uint8Array(0) },
  }: RecordingOptions = {},
): AsyncGenerator<SourceFrame, void> {
  const { address, startSeconds, framesPerSecond: trueRate, rotate, pixelAspect } = settings;
  if (!statOf(address)) throw new InputError(`${address}: there is no such file. Check the path.`);
  const { maxHeightPx, keepsFarPeople, imageSize, usedPerSecond, signal } = context;
  const selection = usedPerSecond ? { usedPerSecond, trueFramesPerSecond: trueRate } : undefined;
  const pictures = { maxHeightPx, keepsFarPeople, imageSize, selection, rotate, pixelAspect };
  const bufferFor = (bytes: number): Uint8Array =>
    memory.pixels.length === bytes ? memory.pixels : (memory.pixels = new Uint8Array(bytes));
  const opener = new RecordingOpener(settings, input, pictures, bufferFor);
  const close = (): void => void opener.close();
  signal.addEventListener('abort', close);
  try {
    const { first, rawRate } = await opener.open();
    const { decoder } = opener;
    const { log } = decoder;
    const meanRate = rawRate ?? decoder.framesPerSecond;
    const framesPerSecond =
      trueRate ?? rawRate ?? (await usualRate(decoder, meanRate, first?.ptsSeconds ?? NaN));
    const seeks = settings.ffmpegInput.some((word) => /^-(ss|sseof|itsoffset|itsscale)$/.test(word));
    const clock = new RecordingClock(seeks ? undefined : (log.startSeconds ?? 0), log.format);
    if (first) onOpen?.(log);
    let frameCount = 0;
    for (let frame = first; frame && !signal.aborted; frame = await decoder.read(bufferFor)) {
      // ffmpeg makes up a raw stream's timestamps, and not always evenly.
      const ptsSeconds = rawRate ? (first!.ptsSeconds || 0) + frameCount / rawRate : frame.ptsSeconds;
      const following = !trueRate && !rawRate && clock.isJump(ptsSeconds) ? await decoder.peek() : undefined;
      const seconds = trueRate
        ? frameCount / trueRate
        : clock.next(ptsSeconds, framesPerSecond, following?.ptsSeconds);
      frameCount++;
      if (log.durationSeconds)
        context.health.totalFrames = Math.max(frameCount, Math.round(log.durationSeconds * meanRate));
      const timeSeconds = startSeconds + seconds;
      yield { frameNumber: frameCount, timeSeconds, framesPerSecond, ...frame.size, image: frame.image };
    }
    if (!signal.aborted) await checkEnd(decoder, settings, frameCount, context);
  } finally {
    signal.removeEventListener('abort', close);
    await opener.close();
  }
}

async function usualRate(decoder: Decoder, meanRate: number, firstPtsSeconds: number): Promise<number> {
  const firstRate = 1 / (((await decoder.peek())?.ptsSeconds ?? NaN) - firstPtsSeconds);
  const isUsual = firstRate > MOST_RATE_EXCESS * meanRate && firstRate < MAX_FRAMES_PER_SECOND;
  return isUsual ? Number(firstRate.toPrecision(4)) : meanRate;
}

async function checkEnd(
  decoder: Decoder,
  { address: path, ffmpegInput }: SourceSettings,
  frameCount: number,
  context: SourceContext,
): Promise<void> {
  const { failed, killed } = await decoder.ended;
  const { lastErrors } = decoder.log;
  if (killed) throw new Error(`${path}: ffmpeg was stopped after ${frameCount} frames. Run it again.`);
  const cause = /matches no streams/.test(lastErrors) ? 'it has no pictures' : lastErrors || 'no frames';
  let advice =
    ffmpegInput.length > 0 ? 'Try it without ffmpegInput.' : 'Check that it plays, or copy it again.';
  if (decoder.log.lacksDecoder && findFfmpeg().packaged) advice = INSTALL_ANOTHER_FFMPEG;
  if (frameCount === 0)
    throw new InputError(`${path}: not a video that ffmpeg can read (${cause}). ${advice}`);
  // The packaged ffmpeg says this at the end of every Dahua file.
  const isPlainEnd =
    decoder.log.format === 'dhav' && findFfmpeg().packaged && /^Invalid data[^;]*$/.test(lastErrors);
  if (failed || (lastErrors && !isPlainEnd))
    context.notice(
      'warn',
      `${path} is damaged or cut short (${lastErrors}). Its ${frameCount} readable frames were used.`,
    );
  context.health.totalFrames = frameCount;
}
