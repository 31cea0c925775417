// Starts to decode a recording: the stream that a player would show, at the rate that it states.
import { InputError } from '../../protocol/input-error.js';
import { type DecodedFrame, Decoder, type PictureOptions } from './decoder.js';
import type { VideoStream } from './ffmpeg-log.js';
import { findFfmpeg } from './find-ffmpeg.js';
import { stretchesMuch } from './picture-shape.js';
import { RAW_PICTURES_FORMAT, RAW_VIDEO_FORMAT, statedRate } from './raw-rate.js';
import { statOf } from './source-settings.js';
import type { SourceSettings } from './source.js';

/** ffmpeg would draw a text file as a film of a terminal. */
const TEXT_FORMATS = ['tty', 'bin'];
const PICTURE_CODECS = ['mjpeg', 'png', 'bmp', 'gif', 'webp'];

/** The mend is a setting, so the other files of a series would fail likewise. */
export class NoRateError extends InputError {
  constructor(path: string) {
    super(`${path}: it states no frame rate. Give the true one, as fps in the site file or with --fps.`);
  }
}

/** The streams' numbers, with the default first, and one that may be only a cover last. */
function byPreference(streams: VideoStream[]): number[] {
  const rank = ({ isDefault, codec }: VideoStream): number =>
    (isDefault ? 0 : 2) + Number(PICTURE_CODECS.includes(codec));
  return [...streams.keys()].sort((a, b) => rank(streams[a]) - rank(streams[b]));
}

/** Most files need nothing but the first try, so none is probed beforehand. */
export class RecordingOpener {
  /** The latest that was started. */
  decoder!: Decoder;
  private isClosed = false;
  private isStretched = false;

  constructor(
    private readonly settings: SourceSettings,
    private readonly input: string[],
    private readonly pictures: PictureOptions,
    private readonly bufferFor: (bytes: number) => Uint8Array,
  ) {}

  /** The first frame, and the rate that a raw stream states. */
  async open(): Promise<{ first?: DecodedFrame; rawRate?: number }> {
    const { address, ffmpegInput, framesPerSecond } = this.settings;
    let first = await this.start(0);
    const { format, streams } = this.decoder.log;
    if (first && TEXT_FORMATS.includes(format))
      throw new InputError(`${address}: this is text. Give a video file.`);
    // What has been read from a pipe cannot be read again.
    if (!statOf(address)?.isFile()) return { first };
    if (streams.length > 1)
      for (const stream of byPreference(streams)) {
        if (stream !== this.decoder.log.streamNumber) first = await this.start(stream);
        if (first && (await this.decoder.peek())) break;
      }
    const { stream, streamNumber } = this.decoder.log;
    this.isStretched = this.pictures.pixelAspect === undefined && stretchesMuch(stream?.pixelAspect);
    if (first && this.isStretched) first = await this.start(streamNumber);
    if (!first || framesPerSecond || ffmpegInput.some((word) => /^-(r|framerate)(:|$)/.test(word)))
      return { first };
    if (RAW_PICTURES_FORMAT.test(format) && (await this.decoder.peek())) throw new NoRateError(address);
    if (!RAW_VIDEO_FORMAT.test(format)) return { first };
    const rawRate = await statedRate([...ffmpegInput, ...this.input], format);
    if (rawRate === 0) throw new NoRateError(address);
    // Some versions of ffmpeg pass over the stated rate.
    if (!rawRate || Math.abs(rawRate / this.decoder.framesPerSecond - 1) < 0.01) return { first, rawRate };
    return { first: await this.start(0, rawRate), rawRate };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.decoder?.close();
  }

  private async start(streamNumber: number, rate?: number): Promise<DecodedFrame | undefined> {
    if (this.decoder) await this.decoder.close();
    if (this.isClosed) return undefined;
    // Told to play in real time, the packaged ffmpeg would first wait for a clock that starts late.
    const waitsForClock = findFfmpeg().packaged && this.settings.ffmpegInput.includes('-re');
    // Without -copyts, ffmpeg closes up the pauses of some formats, and moves a late picture to the start.
    const input = [
      ...(waitsForClock ? [] : ['-copyts']),
      ...(rate ? ['-r', `${rate}`] : []),
      ...this.settings.ffmpegInput,
      ...this.input,
    ];
    this.decoder = new Decoder(findFfmpeg(), input, {
      ...this.pictures,
      streamNumber,
      isStretched: this.isStretched,
    });
    return this.decoder.read(this.bufferFor);
  }
}
