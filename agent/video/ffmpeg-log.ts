// Reads frame times, the input's properties and errors from ffmpeg's log.
import { redact } from '../../protocol/secrets.js';
import type { Size } from '../frame.js';
import { type LoggedFrame, loggedFrame } from './frame-selection.js';

const MAX_LINE_CHARACTERS = 16_384;
const KEPT_ERRORS = 3;

/** A decoder's library may have left a line of its own unfinished before it. */
const ERROR = /^(?:(?!\[info\]).)*?\[(?:error|fatal|panic)\] (.+)/;
/** From version 6.1 these follow the cause, as each layer of ffmpeg gives up in turn. */
const ECHO = /^(Error opening (input|output) file|Error parsing options for|Failed to set value .* 'map')/;
/** Removed from errors, because the caller's message names the source already. */
const INPUT_NAME = /^(?:file:.*|\w+:\/\/\S+|Error opening input): /;
/** ffmpeg rewrites an address and may cut it short, and then `redact` would not know its secrets. */
const ADDRESS = /\b(?:rtsps?|https?):\/\/\S*[^\s.]/g;
/** Follows a change of picture size. It is about our own output, and no frame is lost. */
const HARMLESS_ERROR = /non monotonically increasing dts to muxer/;

export interface VideoStream {
  codec: string;
  isDefault: boolean;
  /** As stored, before any rotation. */
  size?: Size;
  pixelAspect: number;
  /** The mean over the whole recording, pauses and all. */
  framesPerSecond?: number;
}

/** What ffmpeg says about its input on standard error. The packaged ffmpeg comes with no ffprobe. */
export class FfmpegLog {
  format = '';
  /** Unknown for a live stream. */
  durationSeconds: number | undefined;
  /** The timestamp at which the sound or the pictures begin. */
  startSeconds: number | undefined;
  /** When the file says that it was made, in Unix time. */
  createdSeconds: number | undefined;
  readonly streams: VideoStream[] = [];
  /** The frames that have not been read yet. */
  readonly frames: LoggedFrame[] = [];
  refusedCertificate = false;
  lacksDecoder = false;
  /** It could not start, and said so. */
  gaveUp = false;
  private errors: string[] = [];
  private hadFrameSinceError = false;
  private partialLine = '';
  private inInputSection = false;

  /** `streamNumber` says which of `streams` is decoded. */
  constructor(readonly streamNumber = 0) {}

  get stream(): VideoStream | undefined {
    return this.streams[this.streamNumber];
  }

  /** The last run of errors, with no secrets in them. Its first are kept, since they give the cause, and its last. */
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
      this.hadFrameSinceError ||= frame !== undefined;
    }
  }

  private readLine(line: string): void {
    if (HARMLESS_ERROR.test(line)) return;
    const error = ERROR.exec(line);
    if (error) return this.readError(error[1], line);
    const info = line.replace(/\[info\] /g, '');
    const format = /^Input #0, (\S+), from/.exec(info);
    if (format) this.format = format[1];
    this.inInputSection =
      format !== null || (this.inInputSection && !/^(Stream mapping|Output #)/.test(info));
    if (this.inInputSection) this.readInputLine(info);
  }

  private readError(message: string, line: string): void {
    this.refusedCertificate ||= /^\[tls @ .*certificate/i.test(line);
    this.lacksDecoder ||= /^Unknown decoder|^Decoder .*not found/.test(message);
    if (ECHO.test(message)) {
      this.gaveUp = true;
      if (this.errors.length > 0 || /^Error opening \w+ file /.test(message)) return;
    }
    if (this.hadFrameSinceError) [this.errors, this.hadFrameSinceError] = [[], false];
    const text = redact(message.replace(INPUT_NAME, '').replace(ADDRESS, '...').trim()).slice(0, 300);
    if (!this.errors.includes(text)) this.errors[Math.min(this.errors.length, KEPT_ERRORS - 1)] = text;
  }

  private readInputLine(info: string): void {
    const duration = /^ {2}Duration: (\d+):(\d+):([\d.]+)/.exec(info);
    if (duration) this.durationSeconds = duration.slice(1).reduce((sum, part) => 60 * sum + Number(part), 0);
    const start = /^ {2}Duration: .*, start: (-?[\d.]+)/.exec(info);
    if (start) this.startSeconds = Number(start[1]);
    const created = /^ +creation_time *: (\d{4}-\S+Z)/.exec(info);
    if (created) this.createdSeconds ??= Date.parse(created[1]) / 1000;
    const codec = /^ +Stream #0:.*: Video: (\w+)/.exec(info)?.[1];
    if (!codec || info.includes('attached pic')) return;
    const size = /, (\d+)x(\d+)/.exec(info);
    // The container's comes last, and overrides the codec's.
    const aspect = /.*SAR (\d+):(\d+)/.exec(info);
    this.streams.push({
      codec,
      isDefault: info.includes('(default)'),
      size: size ? { widthPx: Number(size[1]), heightPx: Number(size[2]) } : undefined,
      pixelAspect: (aspect && Number(aspect[1]) / Number(aspect[2])) || 1,
      framesPerSecond: Number(/, ([\d.]+) (?:fps|tbr)/.exec(info)?.[1]) || undefined,
    });
  }
}
