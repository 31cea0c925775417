// A source of several recordings, played as one. Each is opened only when its turn comes.
import { InputError } from '../../protocol/input-error.js';
import type { Size } from '../frame.js';
import type { FfmpegLog } from './ffmpeg-log.js';
import { NoRateError } from './open-recording.js';
import { toMicroseconds } from './recording-clock.js';
import { readRecording } from './recording.js';
import { SeriesClock } from './series-clock.js';
import { seriesFiles } from './series-files.js';
import { newHealth, type SourceContext, type SourceFrame, type SourceSettings } from './source.js';

const MOST_NAMED = 10;
/** These state their length at the start, so it is known even if the rest is lost. */
const LENGTH_FIRST_FORMAT = /^(mov|avi|matroska)/;

type Frames = AsyncGenerator<SourceFrame, void>;

class Series {
  frameCount = 0;
  private readonly clock: SeriesClock;
  private readonly memory = { pixels: new Uint8Array(0) };
  /** Of the first file, to which the others are scaled. */
  private first: { size: Size; imageSize?: Size } | undefined;
  private lastStoredSize = '';
  private lastSeconds = -Infinity;
  private endSeconds = 0;

  constructor(
    private readonly settings: SourceSettings,
    private readonly context: SourceContext,
    recordings: string[],
  ) {
    this.clock = new SeriesClock(settings.timezone, recordings);
  }

  async *play(path: string, filesLeft: number): Frames {
    const { settings, context, memory } = this;
    const [health, countBefore] = [newHealth(), this.frameCount];
    let [fileSeconds, statedSeconds, isDamaged] = [0, 0, false];
    const onOpen = (log: FfmpegLog): void => {
      fileSeconds = this.place(path, log);
      if (LENGTH_FIRST_FORMAT.test(log.format) && !settings.framesPerSecond && (log.startSeconds ?? 0) < 1)
        statedSeconds = log.durationSeconds ?? 0;
    };
    const notice: SourceContext['notice'] = (level, text) => {
      isDamaged = true;
      context.notice(level, text);
    };
    for await (const frame of readRecording(
      { ...settings, address: path, startSeconds: 0 },
      { ...context, health, notice, imageSize: this.first?.imageSize },
      { onOpen, memory },
    )) {
      const { widthPx, heightPx, image, framesPerSecond } = frame;
      const seconds = toMicroseconds(fileSeconds + frame.timeSeconds);
      // The file before has shown this time already.
      if (seconds <= this.lastSeconds) continue;
      this.first ??= {
        size: { widthPx, heightPx },
        imageSize: image && { widthPx: image.widthPx, heightPx: image.heightPx },
      };
      this.lastSeconds = seconds;
      this.endSeconds = fileSeconds + endOf(frame.timeSeconds, frame.frameNumber, framesPerSecond);
      if (health.totalFrames) context.health.totalFrames = countBefore + (1 + filesLeft) * health.totalFrames;
      const timeSeconds = settings.startSeconds + seconds;
      yield { ...frame, ...this.first.size, frameNumber: ++this.frameCount, timeSeconds };
    }
    if (isDamaged) this.endSeconds = Math.max(this.endSeconds, fileSeconds + statedSeconds);
  }

  /** The name of a first file that cannot be read still says when the series begins. */
  skip(path: string): void {
    this.clock.place(path, this.endSeconds);
  }

  private place(path: string, log: FfmpegLog): number {
    const { seconds, isMisnamed } = this.clock.place(path, this.endSeconds, log);
    const warn = (text: string): void => this.context.notice('warn', `${path}: ${text}`);
    if (isMisnamed)
      warn(
        'the time in its name does not follow the file before, so it is not used. ' +
          "Check that the files are one camera's, and the site's timezone.",
      );
    const size = `${log.stream?.size?.widthPx}x${log.stream?.size?.heightPx}`;
    if (this.lastStoredSize && size !== this.lastStoredSize)
      warn(`it is ${size}, and the file before is ${this.lastStoredSize}. Check that it is this camera's.`);
    this.lastStoredSize = size;
    return seconds;
  }
}

/** When a frame stops being shown. Where the rate is constant this is exact, though timestamps are rounded. */
function endOf(seconds: number, frameNumber: number, framesPerSecond: number): number {
  const [bySteps, byCount] = [seconds + 1 / framesPerSecond, frameNumber / framesPerSecond];
  return Math.abs(bySteps - byCount) < 0.001 ? byCount : bySteps;
}

export async function* readSeries(settings: SourceSettings, context: SourceContext): Frames {
  const { address, paths = [] } = settings;
  const { recordings, foreign } = seriesFiles(paths);
  const named = foreign.slice(0, MOST_NAMED).map((name) => JSON.stringify(name));
  const more = foreign.length > MOST_NAMED ? ` and ${foreign.length - MOST_NAMED} more` : '';
  if (foreign.length > 0)
    context.notice('warn', `${address}: left out, as not video: ${named.join(', ')}${more}.`);
  const series = new Series(settings, context, recordings);
  let firstFault: InputError | undefined;
  for (const [at, path] of recordings.entries()) {
    if (context.signal.aborted) return;
    try {
      yield* series.play(path, recordings.length - at - 1);
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof NoRateError) throw error;
      firstFault ??= error;
      series.skip(path);
      if (recordings.length > 1)
        context.notice(
          'warn',
          `${error.message} It is left out, so later times are early unless the files state theirs.`,
        );
    }
  }
  if (series.frameCount === 0 && firstFault) throw firstFault;
  context.health.totalFrames = series.frameCount;
}
