// Reads frame times, the input's properties and errors from ffmpeg's log.
import { redact } from '../../protocol/secrets.js';
import { type LoggedFrame, loggedFrame } from './frame-selection.js';

const MAX_LINE_CHARACTERS = 16_384;
const KEPT_ERRORS = 2;

const ERROR = /^(?:\[[^\]]+ @ \w+\] )*\[(?:error|fatal|panic)\] (.+)/;
/** Removed from errors, because the caller's message names the source already. */
const INPUT_NAME = /^(?:file:.*|\w+:\/\/\S+): /;
/** ffmpeg rewrites an address and may cut it short, and then `redact` would not know its secrets. */
const ADDRESS = /\b(?:rtsps?|https?):\/\/\S*[^\s.]/g;
/** Follows a change of picture size. It is about our own output, and no frame is lost. */
const HARMLESS_ERROR = /non monotonically increasing dts to muxer/;

/** What ffmpeg says about its input on standard error. The packaged ffmpeg comes with no ffprobe. */
export class FfmpegLog {
  format = '';
  /** Unknown for a live stream. */
  durationSeconds: number | undefined;
  framesPerSecond: number | undefined;
  /** As stored, before any rotation. */
  storedSize: [widthPx: number, heightPx: number] | undefined;
  /** The frames that have not been read yet. */
  readonly frames: LoggedFrame[] = [];
  refusedCertificate = false;
  private readonly errors: string[] = [];
  private partialLine = '';
  private inInputSection = false;

  /** The last errors, with no secrets in them. */
  get lastErrors(): string {
    return this.errors.join('; ');
  }

  write(text: string): void {
    const lines = (this.partialLine + text).split(/[\r\n]/);
    this.partialLine = lines.pop()!.slice(0, MAX_LINE_CHARACTERS);
    for (const line of lines) {
      const frame = loggedFrame(line);
      if (frame) this.frames.push(frame);
      else this.readLine(line);
    }
  }

  private readLine(line: string): void {
    if (HARMLESS_ERROR.test(line)) return;
    const error = ERROR.exec(line);
    if (error) {
      const text = redact(error[1].replace(INPUT_NAME, '').replace(ADDRESS, '...').trim()).slice(0, 300);
      this.refusedCertificate ||= /^\[tls @ .*certificate/i.test(line);
      if (!this.errors.includes(text) && this.errors.push(text) > KEPT_ERRORS) this.errors.shift();
      return;
    }
    const info = line.replace(/\[info\] /g, '');
    const format = /^Input #0, (\S+), from/.exec(info);
    if (format) this.format = format[1];
    this.inInputSection =
      format !== null || (this.inInputSection && !/^(Stream mapping|Output #)/.test(info));
    if (this.inInputSection) this.readInputLine(info);
  }

  private readInputLine(info: string): void {
    const duration = /^ {2}Duration: (\d+):(\d+):([\d.]+)/.exec(info);
    if (duration) this.durationSeconds = duration.slice(1).reduce((sum, part) => 60 * sum + Number(part), 0);
    if (this.storedSize || !/^ +Stream #0:.*: Video: /.test(info) || info.includes('attached pic')) return;
    const size = /, (\d+)x(\d+)/.exec(info);
    if (size) this.storedSize = [Number(size[1]), Number(size[2])];
    this.framesPerSecond = Number(/, ([\d.]+) (?:fps|tbr)/.exec(info)?.[1]) || undefined;
  }
}
