// A raw stream has no timestamps. If it states no rate either, ffmpeg silently takes it to be 25 frames a second.
import { execFile } from 'node:child_process';
import { ffmpegEnvironment, findFfmpeg } from './find-ffmpeg.js';

/** Formats whose headers may state a rate. */
export const RAW_VIDEO_FORMAT = /^(h264|hevc|vvc|obu|av1)$/;
/** Pictures one after another, which never do. */
export const RAW_PICTURES_FORMAT = /^(mjpeg|mpjpeg|\w+_pipe|image2pipe|rawvideo)$/;
/** A higher rate is only the tick of a variable rate's clock. */
const MAX_FRAMES_PER_SECOND = 300;

/** The rate in a raw stream's own headers: 0 if there is none, and undefined if ffmpeg cannot tell. */
export async function statedRate(input: string[], format: string): Promise<number | undefined> {
  const trace = ['-c', 'copy', '-bsf:v', 'trace_headers', '-frames:v', '1', '-f', 'null', '-'];
  const log = await new Promise<string>((resolve) =>
    execFile(
      findFfmpeg().path,
      ['-nostdin', ...input, '-loglevel', 'info', ...trace],
      { env: ffmpegEnvironment() },
      (_error, _output, errors) => resolve(errors),
    ),
  );
  const field = (name: string): number => Number(new RegExp(`${name} +[01]+ = (\\d+)`).exec(log)?.[1]);
  // H.264 ticks once for each of a frame's two fields.
  const rate = field('time_scale') / field('num_units_in_(?:display_)?tick') / (format === 'h264' ? 2 : 1);
  if (rate > 0) return rate <= MAX_FRAMES_PER_SECOND ? rate : 0;
  return field('(?:vui_parameters|timing_info|timing_hrd_params)_present_flag') >= 0 ? 0 : undefined;
}
