// A source of recorded video.
import { InputError } from '../../protocol/input-error.js';
import { Decoder } from './decoder.js';
import { findFfmpeg } from './find-ffmpeg.js';
import { statOf } from './source-settings.js';
import type { SourceContext, SourceFrame, SourceSettings } from './source.js';
import { INSTALL_ANOTHER_FFMPEG } from './stream-faults.js';

/** ffmpeg would draw a text file as a film of a terminal. */
const TEXT_FORMATS = ['tty', 'bin'];

/** Seconds from the first frame. They always rise, though timestamps may be missing or start again. */
export class RecordingClock {
  private lastSeconds: number | undefined;
  private offsetSeconds = 0;

  next(ptsSeconds: number, framesPerSecond: number): number {
    const seconds = ptsSeconds + this.offsetSeconds;
    if (this.lastSeconds !== undefined && seconds > this.lastSeconds) return (this.lastSeconds = seconds);
    this.lastSeconds = this.lastSeconds === undefined ? 0 : this.lastSeconds + 1 / framesPerSecond;
    if (!Number.isNaN(ptsSeconds)) this.offsetSeconds = this.lastSeconds - ptsSeconds;
    return this.lastSeconds;
  }
}

/** Every frame of a video file, or of the numbered pictures that `input` names. */
export async function* readRecording(
  settings: SourceSettings,
  context: SourceContext,
  // With the prefix, a colon in a name is not taken for a protocol.
  input = ['-i', `file:${settings.address}`],
): AsyncGenerator<SourceFrame, void> {
  const { address, startSeconds, framesPerSecond: trueRate } = settings;
  if (!statOf(address)) throw new InputError(`${address}: there is no such file. Check the path.`);
  const { maxHeightPx, keepsFarPeople, usedPerSecond } = context;
  const selection = usedPerSecond ? { usedPerSecond, trueFramesPerSecond: trueRate } : undefined;
  const pictures = { maxHeightPx, keepsFarPeople, selection };
  const decoder = new Decoder(findFfmpeg(), [...settings.ffmpegInput, ...input], pictures);
  const { log } = decoder;
  const clock = new RecordingClock();
  let pixels = new Uint8Array(0);
  const bufferFor = (bytes: number): Uint8Array =>
    pixels.length === bytes ? pixels : (pixels = new Uint8Array(bytes));
  const close = (): void => void decoder.close();
  context.signal.addEventListener('abort', close);
  try {
    let frameCount = 0;
    for (let frame; !context.signal.aborted && (frame = await decoder.read(bufferFor)); frameCount++) {
      if (TEXT_FORMATS.includes(log.format))
        throw new InputError(`${address}: this is text. Give a video file.`);
      const framesPerSecond = trueRate ?? decoder.framesPerSecond;
      const seconds = trueRate ? frameCount / trueRate : clock.next(frame.ptsSeconds, framesPerSecond);
      if (log.durationSeconds)
        context.health.totalFrames = Math.max(
          frameCount + 1,
          Math.round(log.durationSeconds * decoder.framesPerSecond),
        );
      const timeSeconds = startSeconds + seconds;
      yield { frameNumber: frameCount + 1, timeSeconds, framesPerSecond, ...frame.size, image: frame.image };
    }
    if (!context.signal.aborted) await checkEnd(decoder, settings, frameCount, context);
  } finally {
    context.signal.removeEventListener('abort', close);
    await decoder.close();
  }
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
  if (failed || lastErrors)
    context.notice(
      'warn',
      `${path} is damaged or cut short (${lastErrors}). Its ${frameCount} readable frames were used.`,
    );
  context.health.totalFrames = frameCount;
}
