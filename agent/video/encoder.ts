// Encodes RGB frames into a video file with ffmpeg.
import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import type { Size } from '../frame.js';
import { FfmpegLog } from './ffmpeg-log.js';
import { ffmpegEnvironment, findFfmpeg } from './find-ffmpeg.js';
import { frameHeader, streamHeader } from './raw-matroska.js';

export const VIDEO_EXTENSIONS = ['.mp4', '.mkv', '.mov', '.avi', '.webm'];
/** MPEG-4 takes no finer clock. */
const MAX_TICKS_PER_SECOND = 60_000;
/** MP4, MPEG-4 and AVI each limit the step between frames, so black frames bridge a longer pause. */
const [LONGEST_STEP_SECONDS, LONGEST_STEP_FRAMES] = [3000, 50_000];
/** A longer pause is shortened to this, so that its black frames are few. */
const LONGEST_PAUSE_SECONDS = 7 * 86_400;

/** Writes a video under a temporary name, which it takes off only when the video is whole. */
export class Encoder {
  private readonly process: ChildProcessByStdio<Writable, null, Readable>;
  private readonly succeeded: Promise<boolean>;
  private readonly log = new FfmpegLog();
  private readonly temporary: string;
  private frameCount = 0;
  private leftOutSeconds = 0;
  private last: { rgb: Uint8Array; seconds: number } | undefined;

  /** `path` is absolute, and its extension chooses the format. */
  constructor(
    private readonly path: string,
    size: Size,
    private readonly framesPerSecond: number,
  ) {
    mkdirSync(dirname(path), { recursive: true });
    this.temporary = join(dirname(path), `.baton-${randomBytes(6).toString('hex')}${extname(path)}`);
    // AVI has a place for each frame at one rate, and leaves places empty. The others take any time.
    const ticksPerSecond = Math.round(framesPerSecond * Math.floor(MAX_TICKS_PER_SECOND / framesPerSecond));
    const timing = /\.avi$/i.test(path) ? ['vfr'] : ['passthrough', '-enc_time_base', `1:${ticksPerSecond}`];
    const all = [
      ...['-loglevel', 'level+error', '-copyts', '-f', 'matroska', '-i', 'pipe:0'],
      ...[findFfmpeg().frameTimingOption, ...timing],
      // With reordered frames, an old ffmpeg cuts off what follows a pause.
      ...['-bf', '0'],
      // Players want yuv420p, which needs even sides.
      ...['-vf', 'pad=ceil(iw/2)*2:ceil(ih/2)*2', '-pix_fmt', 'yuv420p', '-q:v', '3'],
      `file:${this.temporary}`,
    ];
    this.process = spawn(findFfmpeg().path, all, {
      stdio: ['pipe', 'ignore', 'pipe'],
      env: ffmpegEnvironment(),
    });
    this.process.stderr.setEncoding('utf8').on('data', (text: string) => this.log.write(text));
    // A broken pipe is reported by `write`, with ffmpeg's own reason.
    this.process.stdin.on('error', () => {});
    this.process.on('error', (error) => this.log.write(`[error] ${error.message}\n`));
    this.succeeded = new Promise((resolve) => this.process.on('close', (status) => resolve(status === 0)));
    this.process.stdin.write(streamHeader(size, framesPerSecond));
  }

  /** `seconds` is when the frame is shown, and must rise. By default frames are evenly spaced. */
  async write(rgb: Uint8Array, seconds = this.frameCount / this.framesPerSecond): Promise<void> {
    this.frameCount++;
    const lastSeconds = this.last?.seconds ?? 0;
    const shownSeconds = Math.min(seconds - this.leftOutSeconds, lastSeconds + LONGEST_PAUSE_SECONDS);
    if (shownSeconds < seconds - this.leftOutSeconds) this.leftOutSeconds = seconds - shownSeconds;
    const longestSeconds = Math.min(LONGEST_STEP_SECONDS, LONGEST_STEP_FRAMES / this.framesPerSecond);
    const steps = Math.ceil((shownSeconds - lastSeconds) / longestSeconds);
    for (let step = 1; step < steps; step++)
      await this.send(
        new Uint8Array(rgb.length),
        lastSeconds + ((shownSeconds - lastSeconds) * step) / steps,
      );
    await this.send(rgb, shownSeconds);
  }

  async finish(): Promise<void> {
    // In these formats the packaged ffmpeg gives the last frame no length, so that it is never shown.
    if (this.last && findFfmpeg().packaged && /\.(mp4|mov)$/i.test(this.path))
      await this.send(this.last.rgb, this.last.seconds + 1 / this.framesPerSecond);
    this.process.stdin.end();
    if (!(await this.succeeded)) throw this.failure();
    renameSync(this.temporary, this.path);
  }

  /** Does nothing after `finish`. */
  async discard(): Promise<void> {
    this.process.kill('SIGKILL');
    await this.succeeded;
    rmSync(this.temporary, { force: true });
  }

  private async send(rgb: Uint8Array, seconds: number): Promise<void> {
    this.last = { rgb, seconds };
    this.process.stdin.write(frameHeader(seconds, rgb.length));
    const error = await new Promise((resolve) => this.process.stdin.write(rgb, resolve));
    if (!error) return;
    await this.succeeded;
    throw this.failure();
  }

  private failure(): Error {
    return new Error(`${this.path}: ffmpeg could not write it (${this.log.lastErrors}).`);
  }
}
