// Decodes video into RGB frames with ffmpeg.
import { type ChildProcess, spawn } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import type { Image, Size } from '../frame.js';
import { FfmpegLog } from './ffmpeg-log.js';
import { type Ffmpeg, ffmpegEnvironment } from './find-ffmpeg.js';
import { type FrameSelection, type LoggedFrame, selectionFilters } from './frame-selection.js';
import { type PictureLimits, type PictureShape, shapeFilters, shownSize } from './picture-shape.js';

const USUAL_FRAMES_PER_SECOND = 25;
const PICTURE_HEADER = /^P6\n(\d+) (\d+)\n255\n/;
const MAX_HEADER_BYTES = 32;
/** ffmpeg's exit status after it has handled a signal. From version 6.1 some errors give it too. */
const INTERRUPTED = 255;

/** Which pictures a decoder gives, and how large. */
export interface PictureOptions extends PictureShape, PictureLimits {
  selection?: FrameSelection;
  /** Which of the input's video streams, from 0. */
  streamNumber?: number;
  /** The video is known to state pixels that are far from square. */
  isStretched?: boolean;
}

export interface DecodedFrame {
  /** Upright, and reduced if the video is large. Absent if the frame was not selected. */
  image?: Image;
  /** The video's own size, upright and in square pixels. */
  size: Size;
  /** NaN if the frame has no timestamp. */
  ptsSeconds: number;
}

export interface DecoderEnd {
  failed: boolean;
  /** Something outside stopped ffmpeg, so its input had not ended. */
  killed: boolean;
}

function outputArguments(ffmpeg: Ffmpeg, pictures: PictureOptions): string[] {
  const filters = [
    selectionFilters(pictures.selection),
    // The muxer must never see a time that goes back.
    'setpts=N/TB',
    shapeFilters(pictures),
  ];
  return [
    ...['-map', `0:V:${pictures.streamNumber ?? 0}`, '-vf', filters.join(',')],
    ...[ffmpeg.frameTimingOption, 'passthrough', '-threads', '1'],
    // PPM is raw RGB behind a header, so each frame tells its own size.
    ...['-pix_fmt', 'rgb24', '-c:v', 'ppm', '-f', 'image2pipe', 'pipe:3'],
  ];
}

/** One ffmpeg process. It decodes only as fast as `read` is called. */
export class Decoder {
  readonly log: FfmpegLog;
  readonly ended: Promise<DecoderEnd>;
  /** What ffmpeg reads as `pipe:0`. */
  readonly input: Writable;
  private readonly process: ChildProcess;
  private readonly output: Readable;
  private readonly chunks: AsyncIterator<Buffer>;
  private unread: Buffer = Buffer.alloc(0);
  private size: Size | undefined;
  private logHasEnded = false;
  private onLog: (() => void) | undefined;

  /** `input` is ffmpeg's arguments up to and including the address. */
  constructor(
    ffmpeg: Ffmpeg,
    input: string[],
    private readonly pictures: PictureOptions,
    environment: NodeJS.ProcessEnv = {},
  ) {
    this.log = new FfmpegLog(pictures.streamNumber);
    const general = ['-hide_banner', '-nostdin', '-nostats', '-filter_threads', '1', '-threads', '2'];
    // Frame times come through the log, so its level is set again after the user's options, to override theirs.
    const logging = ['-loglevel', 'repeat+level+info'];
    this.process = spawn(
      ffmpeg.path,
      [...logging, ...general, ...input, ...logging, ...outputArguments(ffmpeg, pictures)],
      {
        // Pictures have a descriptor of their own, since some hardware decoders print on standard output.
        stdio: ['pipe', 'ignore', 'pipe', 'pipe'],
        env: { ...ffmpegEnvironment(), ...environment },
        // Ctrl-C must reach Baton alone. If Baton dies, the broken pipe ends ffmpeg.
        detached: process.platform !== 'win32',
      },
    );
    this.input = this.process.stdin!.on('error', () => {});
    this.output = this.process.stdio[3] as Readable;
    this.chunks = this.output[Symbol.asyncIterator]();
    // Node discards the output of a child that has exited, unless someone is listening for it.
    this.output.on('readable', () => {});
    this.process.stderr!.setEncoding('utf8').on('data', (text: string) => {
      this.log.write(text);
      this.onLog?.();
    });
    this.process.stderr!.on('close', () => {
      this.logHasEnded = true;
      this.onLog?.();
    });
    this.ended = new Promise((resolve) => {
      this.process.on('error', (error) => this.log.write(`[error] ${error.message}\n`));
      this.process.on('close', (status, signal) => {
        if (signal) this.log.write(`[error] ffmpeg was ended by ${signal}\n`);
        resolve({
          failed: status !== 0,
          killed: signal !== null || (status === INTERRUPTED && !this.log.gaveUp),
        });
      });
    });
  }

  get framesPerSecond(): number {
    return this.log.stream?.framesPerSecond ?? USUAL_FRAMES_PER_SECOND;
  }

  /** The time of the frame that `read` will give next, or undefined at the end. */
  async peek(): Promise<LoggedFrame | undefined> {
    while (this.log.frames.length === 0 && !this.logHasEnded)
      await new Promise<void>((resolve) => (this.onLog = resolve));
    return this.log.frames[0];
  }

  /** The next frame, in the memory that `bufferFor` gives, or undefined at the end. */
  async read(bufferFor: (bytes: number) => Uint8Array): Promise<DecodedFrame | undefined> {
    if (this.log.frames.length === 0) await this.peek();
    const { ptsSeconds, isUsed } = this.log.frames.shift() ?? { ptsSeconds: NaN, isUsed: true };
    if (!isUsed) return this.size && { size: this.size, ptsSeconds };
    const size = await this.readHeader();
    if (!size) return undefined;
    const rgb = bufferFor(3 * size.widthPx * size.heightPx);
    for (let filled = 0; filled < rgb.length;) {
      if (this.unread.length === 0 && !(await this.readChunk())) return undefined;
      const copied = this.unread.copy(rgb, filled);
      this.unread = this.unread.subarray(copied);
      filled += copied;
    }
    this.size ??= this.log.stream ? shownSize(this.log.stream, this.pictures, size) : size;
    return { image: { ...size, rgb }, size: this.size, ptsSeconds };
  }

  /** A pending `read` then gives undefined. */
  close(): Promise<DecoderEnd> {
    // An ffmpeg that is stuck on a dead socket ignores gentler signals.
    this.process.kill('SIGKILL');
    this.output.destroy();
    return this.ended;
  }

  private async readHeader(): Promise<Size | undefined> {
    for (;;) {
      const header = PICTURE_HEADER.exec(this.unread.toString('latin1', 0, MAX_HEADER_BYTES));
      if (header) {
        this.unread = this.unread.subarray(header[0].length);
        return { widthPx: Number(header[1]), heightPx: Number(header[2]) };
      }
      if (this.unread.length >= MAX_HEADER_BYTES)
        throw new Error('ffmpeg wrote something that is no picture.');
      if (!(await this.readChunk())) return undefined;
    }
  }

  private async readChunk(): Promise<boolean> {
    const chunk = await this.chunks.next().catch(() => undefined);
    if (!chunk || chunk.done) return false;
    this.unread = this.unread.length === 0 ? chunk.value : Buffer.concat([this.unread, chunk.value]);
    return true;
  }
}
