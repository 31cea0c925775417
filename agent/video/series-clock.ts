// Says when each file of a series begins: where the last one ended, unless the files' own times say otherwise.
import { TimeZone } from '../../protocol/time-zone.js';
import type { FfmpegLog } from './ffmpeg-log.js';
import { haveMonthFirst, minutesInName, timesInName } from './name-time.js';

/** Times in whole seconds may be out by nearly one, so a smaller gap is not known to be real. */
const WHOLE_SECONDS_GAP = 0.999;
/** The same for whole minutes. */
const WHOLE_MINUTES_GAP = 59;
/** Timestamps are exact, but the sound may begin a little before the pictures. */
const TIMESTAMP_GAP_SECONDS = 0.25;
/** A name may be written a little after its first frame was taken. */
const LEAST_OVERLAP_SECONDS = 2;

/** One kind of time that files may carry, tied to the series' own seconds. */
class Evidence {
  lastStamp = NaN;
  private zeroStamp = NaN;

  /** NaN unless this file's time is later than the last that was seen. */
  secondsAt(stamp: number): number {
    return stamp > this.lastStamp ? stamp - this.zeroStamp : NaN;
  }

  /** Of the instants that a local time may mean, the first that is later than the last seen. */
  choose(instants: number[]): number {
    return instants.find((instant) => instant > this.lastStamp) ?? instants[0] ?? NaN;
  }

  /** The tie is kept while it holds, so that rounding does not add up over the files. */
  note(stamp: number, seconds: number): void {
    if (Number.isNaN(stamp)) return;
    if (!(Math.abs(this.secondsAt(stamp) - seconds) <= LEAST_OVERLAP_SECONDS))
      this.zeroStamp = stamp - seconds;
    this.lastStamp = stamp;
  }
}

export interface Placing {
  /** From the beginning of the series. It is before the last file's end if the two overlap. */
  seconds: number;
  /** Its name gives a time that cannot be right. */
  isMisnamed: boolean;
}

export class SeriesClock {
  private readonly zone: TimeZone;
  private readonly names = new Evidence();
  private readonly timestamps = new Evidence();
  private readonly creation = new Evidence();
  private readonly minutes = new Evidence();
  private readonly isMonthFirst: boolean;
  private lastStartSeconds = 0;

  constructor(timezone: string | undefined, paths: string[] = []) {
    this.isMonthFirst = haveMonthFirst(paths);
    this.zone = new TimeZone(timezone);
  }

  /** `endSeconds` is where the files so far end. A file that cannot be read has no `log`. */
  place(path: string, endSeconds: number, log?: FfmpegLog): Placing {
    const { names, timestamps, creation, minutes } = this;
    const named = names.choose(timesInName(path, this.zone, this.isMonthFirst));
    const minute = Number.isNaN(named) ? minutes.choose(minutesInName(path, this.zone)) : NaN;
    const [stamped, created] = [log?.startSeconds ?? NaN, log?.createdSeconds ?? NaN];
    const [byName, byStamp] = [names.secondsAt(named), timestamps.secondsAt(stamped)];
    // A counter can look like a time, and would then seem to overlap nearly all of the file before.
    const nameFits =
      byName >= Math.min(endSeconds - LEAST_OVERLAP_SECONDS, (this.lastStartSeconds + endSeconds) / 2);
    const after = (seconds: number, leastGap: number): number =>
      seconds - endSeconds >= leastGap ? seconds : endSeconds;
    let seconds: number;
    if (nameFits)
      seconds = byName < endSeconds - LEAST_OVERLAP_SECONDS ? byName : after(byName, WHOLE_SECONDS_GAP);
    else if (byStamp > Math.max(endSeconds - LEAST_OVERLAP_SECONDS, (this.lastStartSeconds + endSeconds) / 2))
      seconds = after(byStamp, log?.format === 'dhav' ? WHOLE_SECONDS_GAP : TIMESTAMP_GAP_SECONDS);
    else {
      seconds = after(creation.secondsAt(created), LEAST_OVERLAP_SECONDS);
      if (seconds === endSeconds) seconds = after(minutes.secondsAt(minute), WHOLE_MINUTES_GAP);
    }
    const isMisnamed = !nameFits && !Number.isNaN(named + names.lastStamp);
    if (!log && (names.lastStamp > 0 || minutes.lastStamp > 0))
      return { seconds: endSeconds, isMisnamed: false };
    names.note(named, seconds);
    minutes.note(minute, seconds);
    timestamps.note(stamped, seconds);
    creation.note(created, seconds);
    this.lastStartSeconds = seconds;
    return { seconds, isMisnamed };
  }
}
