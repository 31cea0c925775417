// The ffmpeg filter that logs every frame's time, and passes on only the frames that will be used.

/** Which frames need pixels. The others are decoded, since later frames are built on them, but go no further. */
export interface FrameSelection {
  /** The most frames a second that are used. */
  usedPerSecond: number;
  /** Replaces the video's own timestamps. */
  trueFramesPerSecond?: number;
  /** A stream's timestamps may be made up, as MJPEG's are, so a frame is also used if it is due by the wall clock. */
  isLive?: boolean;
}

/** Timestamps are rounded, in some containers to whole milliseconds. */
const ROUNDING_SECONDS = 0.002;
/** A live frame is due by the wall clock after this many periods. Above 1, so that jitter alone does not cause it. */
const LATE_PERIODS = 1.25;

/**
 * A frame's time is logged in microseconds as a bare number, marked by adding 1/64 if it is used and 3/64 if not.
 * showinfo would sum every pixel on the way, and the metadata filter is silent in the packaged ffmpeg.
 */
const LOGGED_FRAME = /(?:(?<!\d)(\d+)\.0(15625|46875)|^\[info\] -?nan)$/;

/** Logged times wrap at this, so that a number keeps its mark. */
export const LOGGED_RANGE_SECONDS = 1e7;

export interface LoggedFrame {
  /** NaN if the frame has no timestamp. */
  ptsSeconds: number;
  isUsed: boolean;
}

/**
 * An ffmpeg expression that is 1 for a frame to use. Its variables are 0, this frame's time; 1, when the next is
 * due; 2, the answer; and 3, the wall clock at the last frame used.
 */
function usedExpression({ usedPerSecond, trueFramesPerSecond, isLive }: FrameSelection): string {
  const period = 1 / usedPerSecond;
  // A pause, a clock that starts again or a missing timestamp starts the count afresh.
  const isOnTime = `lt(abs(ld(0)-ld(1)),${period + ROUNDING_SECONDS})*gt(n,0)`;
  const isEarly = `lt(ld(0),ld(1)-${ROUNDING_SECONDS})`;
  const isNotLate = isLive ? `*lt(time(0)-ld(3),${LATE_PERIODS * period})` : '';
  return [
    `st(0,${trueFramesPerSecond ? `n/${trueFramesPerSecond}` : 't'})`,
    `st(2,isnan(pts)+not(isnan(pts))*not(${isOnTime}*${isEarly}${isNotLate}))`,
    `if(ld(2),st(1,${period}+if(${isOnTime}*not(${isEarly}),ld(1),ld(0))))`,
    ...(isLive ? ['if(ld(2),st(3,time(0)))'] : []),
  ].join(';');
}

/** With no selection, every frame is used. */
export function selectionFilters(selection?: FrameSelection): string {
  const choice = selection ? usedExpression(selection) : 'st(2,1)';
  return `settb=AVTB,select='${choice};print(mod(pts,${1e6 * LOGGED_RANGE_SECONDS})+(3-2*ld(2))/64);ld(2)'`;
}

/** The frame that a line of ffmpeg's log tells of, if any. */
export function loggedFrame(line: string): LoggedFrame | undefined {
  const stamp = LOGGED_FRAME.exec(line);
  return stamp ? { ptsSeconds: Number(stamp[1]) / 1e6, isUsed: stamp[2] !== '46875' } : undefined;
}
