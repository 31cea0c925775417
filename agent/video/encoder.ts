// Encodes RGB frames into a video file with ffmpeg.
import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import type { Size } from '../frame.js';
import { FfmpegLog } from './ffmpeg-log.js';
import { ffmpegEnvironment, findFfmpeg } from './find-ffmpeg.js';

export const VIDEO_EXTENSIONS = ['.mp4', '.mkv', '.mov', '.avi', '.webm'];

/** Writes a video under a temporary name, which it takes off only when the video is whole. */
export class Encoder {
  private readonly process: ChildProcessByStdio<Writable, null, Readable>;
  private readonly succeeded: Promise<boolean>;
  private readonly log = new FfmpegLog();
  private readonly temporary: string;

  /** `path` is absolute, and its extension chooses the format. */
  constructor(
    private readonly path: string,
    { widthPx, heightPx }: Size,
    framesPerSecond: number,
  ) {
    mkdirSync(dirname(path), { recursive: true });
    this.temporary = join(dirname(path), `.baton-${randomBytes(6).toString('hex')}${extname(path)}`);
    const input = [
      '-f',
      'rawvideo',
      '-pix_fmt',
      'rgb24',
      '-s',
      `${widthPx}x${heightPx}`,
      '-r',
      `${framesPerSecond}`,
    ];
    // Players want yuv420p, which needs even sides.
    const output = ['-vf', 'pad=ceil(iw/2)*2:ceil(ih/2)*2', '-pix_fmt', 'yuv420p', '-q:v', '3'];
    const all = ['-loglevel', 'level+error', ...input, '-i', 'pipe:0', ...output, `file:${this.temporary}`];
    this.process = spawn(findFfmpeg().path, all, {
      stdio: ['pipe', 'ignore', 'pipe'],
      env: ffmpegEnvironment(),
    });
    this.process.stderr.setEncoding('utf8').on('data', (text: string) => this.log.write(text));
    // A broken pipe is reported by `write`, with ffmpeg's own reason.
    this.process.stdin.on('error', () => {});
    this.process.on('error', (error) => this.log.write(`[error] ${error.message}\n`));
    this.succeeded = new Promise((resolve) => this.process.on('close', (status) => resolve(status === 0)));
  }

  async write(rgb: Uint8Array): Promise<void> {
    const error = await new Promise((resolve) => this.process.stdin.write(rgb, resolve));
    if (!error) return;
    await this.succeeded;
    throw this.failure();
  }

  async finish(): Promise<void> {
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

  private failure(): Error {
    return new Error(`${this.path}: ffmpeg could not write it (${this.log.lastErrors}).`);
  }
}
