// Reads a live source on the worker thread of live-stream.ts, and reconnects when it is lost.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../protocol/input-error.js';
import { redact } from '../../protocol/secrets.js';
import { ArrivalClock } from './arrival-clock.js';
import type { DecodedFrame, Decoder, PictureOptions } from './decoder.js';
import type { Ffmpeg } from './find-ffmpeg.js';
import { RecordingClock } from './recording-clock.js';
import type { Outage, SourceFrame, SourceSettings } from './source.js';
import { LoginLimit } from './stream-faults.js';
import { FIRST_FRAME_TIMEOUTS } from './stream-input.js';
import { StreamOpener } from './stream-opener.js';

const FIRST_RETRY_SECONDS = 0.5;
const LONGEST_RETRY_SECONDS = 30;
/** A connection that lasted this long was healthy, so the backoff starts again. */
const STEADY_SECONDS = 30;
const OUTAGE_REPORT_MS = 500;

export interface StreamJob extends PictureOptions {
  ffmpeg: Ffmpeg;
  settings: SourceSettings;
}

export type StreamMessage =
  | { type: 'frame'; frame: SourceFrame; framesDropped: number }
  | { type: 'unused'; frames: SourceFrame[] }
  | { type: 'outage'; outage: Outage }
  | { type: 'lost'; cause: string; retrySeconds: number; isLoginRefused: boolean };

export function retryDelaySeconds(failuresInARow: number): number {
  return Math.min(LONGEST_RETRY_SECONDS, FIRST_RETRY_SECONDS * 2 ** (failuresInARow - 1));
}

/** Keeps a live source connected and drained, and hands over its newest frame whenever one is wanted. */
export class StreamReader {
  private readonly clock = new ArrivalClock();
  private readonly stopping = new AbortController();
  /** Shared with the other thread. One is being filled, one is the newest, and one is in use there. */
  private buffers: Uint8Array[] = [];
  private newest: SourceFrame | undefined;
  /** Frames that came with no image, and have not been told of yet. */
  private unused: SourceFrame[] = [];
  private inUse: Uint8Array | undefined;
  private isRequested = false;
  private isUp = false;
  private framesSent = 0;
  private framesDropped = 0;
  private readonly opener: StreamOpener;
  private decoder: Decoder | undefined;
  private onTaken: (() => void) | undefined;

  constructor(
    private readonly job: StreamJob,
    private readonly send: (message: StreamMessage) => void,
  ) {
    this.opener = new StreamOpener(job.ffmpeg, job.settings, job, this.stopping.signal);
  }

  /** Frees the last frame's memory. The answer is one frame or one outage. */
  requestFrame(): void {
    this.isRequested = true;
    this.sendNewest();
  }

  stop(): void {
    this.stopping.abort();
    this.onTaken?.();
    void this.decoder?.close();
  }

  /** Ends when stopped, or when the address turns out to be a recording and that has been played. */
  async run(): Promise<void> {
    const { signal } = this.stopping;
    const outageTimer = setInterval(() => this.reportOutage(), OUTAGE_REPORT_MS);
    const logins = new LoginLimit();
    for (let failures = 0; !signal.aborted;) {
      const startedMs = performance.now();
      const cause = await this.connect().catch(messageOf);
      if (cause === undefined || signal.aborted) break;
      const loss = await this.opener.explain(cause, this.isUp);
      if (!loss) continue;
      failures = this.isUp && performance.now() - startedMs > 1000 * STEADY_SECONDS ? 1 : failures + 1;
      this.isUp = false;
      this.unused = [];
      const isLoginRefused = loss.refusedLogins > 0;
      const retrySeconds = isLoginRefused
        ? logins.waitSeconds(performance.now() / 1000, loss.refusedLogins)
        : retryDelaySeconds(failures);
      this.send({ type: 'lost', cause: redact(loss.cause), retrySeconds, isLoginRefused });
      await this.pause(retrySeconds);
    }
    clearInterval(outageTimer);
    if (!signal.aborted) this.sendUnused(Infinity);
  }

  /** Reads one connection to its end, and says why it was lost. */
  private async connect(): Promise<string | undefined> {
    const { settings } = this.job;
    const decoder = (this.decoder = await this.opener.open());
    if (this.stopping.signal.aborted) return void (await decoder.close());
    const pace = this.pacer(decoder);
    try {
      for (let isFirst = true; ; isFirst = false) {
        const allowedSeconds = settings.timeoutSeconds * (this.isUp ? 1 : FIRST_FRAME_TIMEOUTS);
        const frame = await this.readWithin(decoder, allowedSeconds);
        if (!frame) break;
        if (isFirst && this.opener.mayBeSnapshot) continue;
        this.keep(frame, await pace(frame), this.opener.framesPerSecond);
        while (isRecording(decoder) && this.newest && !this.stopping.signal.aborted)
          await new Promise<void>((resolve) => (this.onTaken = resolve));
      }
      const { failed } = await decoder.ended;
      const isPlayed = isRecording(decoder) && !failed && !this.opener.mayBeSnapshot;
      return isPlayed ? undefined : decoder.log.lastErrors || 'the stream ended';
    } finally {
      await decoder.close();
    }
  }

  /** ffmpeg's own timeout misses a server that keeps talking but sends no pictures. */
  private async readWithin(decoder: Decoder, seconds: number): Promise<DecodedFrame | undefined> {
    let watchdog: NodeJS.Timeout | undefined;
    return new Promise<DecodedFrame | undefined>((resolve, reject) => {
      watchdog = setTimeout(() => reject(new Error(`no frame for ${seconds} s`)), 1000 * seconds);
      decoder.read((bytes) => this.freeBuffer(bytes)).then(resolve, reject);
    }).finally(() => clearTimeout(watchdog));
  }

  /** Stamps a frame. HLS and recordings arrive in bursts, so they are first slowed to their own pace. */
  private pacer(decoder: Decoder): (frame: DecodedFrame) => Promise<number> {
    const ownClock = new RecordingClock();
    let [lastSeconds, dueSeconds] = [0, 0];
    return async ({ ptsSeconds }) => {
      if (!isRecording(decoder) && !decoder.log.format.includes('hls')) return this.clock.stamp();
      const seconds = ownClock.next(ptsSeconds, decoder.framesPerSecond);
      const stepSeconds = Math.min(seconds - lastSeconds, this.job.settings.timeoutSeconds);
      const nowSeconds = performance.now() / 1000;
      // A little fast, so that the delay behind a live playlist cannot grow.
      [lastSeconds, dueSeconds] = [seconds, Math.max(nowSeconds, dueSeconds + 0.99 * stepSeconds)];
      await this.pause(dueSeconds - nowSeconds);
      return this.clock.stamp();
    };
  }

  private freeBuffer(bytes: number): Uint8Array {
    if (this.buffers[0]?.length !== bytes)
      this.buffers = Array.from({ length: 3 }, () => new Uint8Array(new SharedArrayBuffer(bytes)));
    return this.buffers.find((buffer) => buffer !== this.inUse && buffer !== this.newest?.image?.rgb)!;
  }

  private keep({ image, size }: DecodedFrame, timeSeconds: number, framesPerSecond: number): void {
    const frame = { frameNumber: 0, timeSeconds, framesPerSecond, ...size, image };
    if (!image) return void this.unused.push(frame);
    if (this.newest) this.framesDropped++;
    this.isUp = true;
    this.newest = frame;
    this.sendNewest();
  }

  private sendNewest(): void {
    const frame = this.newest;
    if (!this.isRequested || !frame) return;
    [this.isRequested, this.newest, this.inUse] = [false, undefined, frame.image?.rgb];
    this.sendUnused(frame.timeSeconds);
    frame.frameNumber = ++this.framesSent;
    this.send({ type: 'frame', frame, framesDropped: this.framesDropped });
    this.onTaken?.();
  }

  private sendUnused(beforeSeconds: number): void {
    const count = this.unused.findLastIndex(({ timeSeconds }) => timeSeconds < beforeSeconds) + 1;
    const frames = this.unused.splice(0, count);
    for (const frame of frames) frame.frameNumber = ++this.framesSent;
    if (count > 0) this.send({ type: 'unused', frames });
  }

  private reportOutage(): void {
    if (this.isUp || !this.isRequested) return;
    this.isRequested = false;
    this.send({ type: 'outage', outage: { downAtSeconds: this.clock.stamp() } });
  }

  private async pause(seconds: number): Promise<void> {
    await sleep(1000 * seconds, undefined, { signal: this.stopping.signal }).catch(() => {});
  }
}

/** A stream with a duration is a recording. Not over RTSP, where live cameras state durations too. */
function isRecording({ log }: Decoder): boolean {
  return log.format !== 'rtsp' && Boolean(log.durationSeconds);
}
