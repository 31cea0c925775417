// Makes a stream of an address that serves one picture for each request.
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../protocol/input-error.js';
import { ownTlsOption } from './camera-certificate.js';
import { Decoder, type PictureOptions } from './decoder.js';
import type { Ffmpeg } from './find-ffmpeg.js';
import { NotAPicture, type Snapshot, SnapshotClient } from './snapshot-client.js';
import type { SourceSettings } from './source.js';
import { isLoginRefusal } from './stream-faults.js';
import { FIRST_FRAME_TIMEOUTS } from './stream-input.js';

/** Enough to track a walker, and what most cameras can serve. */
const USUAL_POLLS_PER_SECOND = 5;
/** A busy camera fails a request now and then, which should not end the stays in view. */
const FAILURES_FORGIVEN = 2;

/** One connection's worth of polling. The pictures all go through one ffmpeg, as the parts of an MJPEG stream. */
export class SnapshotPoller {
  readonly pollsPerSecond: number;
  /** Why the polling ended. ffmpeg sees only that its input did. */
  failure: string | undefined;
  foundNoPicture = false;
  private readonly closing = new AbortController();
  private readonly client: SnapshotClient;

  constructor(
    private readonly settings: SourceSettings,
    private readonly pictures: PictureOptions,
  ) {
    const wanted = settings.framesPerSecond ?? USUAL_POLLS_PER_SECOND;
    this.pollsPerSecond = Math.min(wanted, pictures.selection?.usedPerSecond ?? Infinity);
    this.client = new SnapshotClient(settings, this.closing.signal);
  }

  get refusedLogins(): number {
    return this.client.refusedLogins;
  }

  async open(ffmpeg: Ffmpeg): Promise<Decoder> {
    const option = ownTlsOption(this.settings.ffmpegInput);
    if (option) throw new Error(`it serves single pictures, to which ${option} in ffmpegInput cannot apply`);
    const first = await this.fetchWithin(FIRST_FRAME_TIMEOUTS * this.settings.timeoutSeconds);
    // ffmpeg must neither wait for more pictures before it starts, nor hold any back in other threads.
    const input = ['-probesize', '32', '-threads', '1', '-f', 'mpjpeg', '-c:v', first.codec, '-i', 'pipe:0'];
    const decoder = new Decoder(ffmpeg, input, { ...this.pictures, selection: undefined });
    void decoder.ended.then(() => this.close());
    void this.poll(first, decoder.input);
    return decoder;
  }

  close(): void {
    this.closing.abort();
  }

  private async poll(first: Snapshot, input: Writable): Promise<void> {
    const { signal } = this.closing;
    let snapshot: Snapshot | undefined = first;
    for (let failures = 0, askedMs = performance.now(); !signal.aborted;) {
      if (snapshot) await writePart(input, snapshot.bytes);
      const waitMs = Math.max(0, askedMs + 1000 / this.pollsPerSecond - performance.now());
      await sleep(waitMs, undefined, { signal }).catch(() => {});
      askedMs = performance.now();
      snapshot = await this.fetchWithin(this.settings.timeoutSeconds).catch(() => undefined);
      failures = snapshot ? 0 : failures + 1;
      if (failures > FAILURES_FORGIVEN || isLoginRefusal(this.failure ?? '', this.settings)) break;
    }
    input.end();
  }

  private async fetchWithin(seconds: number): Promise<Snapshot> {
    const limit = new AbortController();
    const timer = setTimeout(() => limit.abort(), 1000 * seconds);
    try {
      const snapshot = await this.client.fetch(limit.signal);
      this.failure = undefined;
      return snapshot;
    } catch (error) {
      if (this.closing.signal.aborted) throw error;
      this.foundNoPicture = error instanceof NotAPicture;
      const cause = messageOf(error) || `${(error as NodeJS.ErrnoException).code}`;
      this.failure = limit.signal.aborted && !this.foundNoPicture ? `no frame for ${seconds} s` : cause;
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }
}

/** ffmpeg takes only parts that are labelled as JPEG, but decodes them as it is told to. */
function writePart(input: Writable, bytes: Buffer): Promise<unknown> {
  input.write(`--picture\r\nContent-Type: image/jpeg\r\nContent-Length: ${bytes.length}\r\n\r\n`);
  input.write(bytes);
  return new Promise((resolve) => input.write('\r\n', resolve));
}
