// The time that a live agent stamps observations with, when the device's wall clock may be wrong or may jump.
import type { Notify } from '../../protocol/notify.js';
import { EARLIEST_PLAUSIBLE_SECONDS, formatTime, SYNCHRONISE } from '../../protocol/wall-clock.js';

/** A smaller difference from the wall clock is ignored until it grows to this. */
const LEAST_STEP_SECONDS = 0.5;
/** A jump of the wall clock is followed once it has lasted this long, so that a brief one changes no timestamp. */
const HOLD_SECONDS = 10;
/** A jump that lasts less than this is not reported: it may be only a pause between reading the two clocks. */
const LEAST_REPORTED_SECONDS = 1;

/** A device's clocks, read at one moment. */
export interface ClockReading {
  monotonicSeconds: number;
  wallSeconds: number;
  /** The time that live frames are stamped with. It keeps pace with the monotonic clock. */
  steadySeconds: number;
}

/** A live agent's time. It runs with the monotonic clock, and follows the wall clock in single, known steps. */
export class AgentClock {
  seconds: number;
  /** Add this to a frame's steady time. */
  aheadOfSteadySeconds: number;
  steps = 0;
  private readonly steadyOriginSeconds: number;
  private jump: { sinceSeconds: number; bySeconds: number } | undefined;

  constructor(
    { monotonicSeconds, wallSeconds, steadySeconds }: ClockReading,
    private readonly notify: Notify,
  ) {
    const aheadSeconds = wallSeconds - steadySeconds;
    this.steadyOriginSeconds = steadySeconds - monotonicSeconds;
    this.aheadOfSteadySeconds = Math.abs(aheadSeconds) < LEAST_STEP_SECONDS ? 0 : aheadSeconds;
    this.seconds = steadySeconds + this.aheadOfSteadySeconds;
    if (this.isUnset)
      notify('warn', `The clock says ${formatTime(this.seconds)}, so it has not been set. ${SYNCHRONISE}`);
  }

  /** The clock shows a date so early that nobody can have set it. */
  get isUnset(): boolean {
    return this.seconds < EARLIEST_PLAUSIBLE_SECONDS;
  }

  /** Returns the step that the agent's time has just taken, or 0. */
  tick(monotonicSeconds: number, wallSeconds: number): number {
    this.seconds = monotonicSeconds + this.steadyOriginSeconds + this.aheadOfSteadySeconds;
    const bySeconds = wallSeconds - this.seconds;
    if (Math.abs(bySeconds) < LEAST_STEP_SECONDS) {
      if (this.jump && monotonicSeconds - this.jump.sinceSeconds >= LEAST_REPORTED_SECONDS)
        this.notify(
          'warn',
          `The clock jumped ${describe(this.jump.bySeconds)} and came back. It was ignored.`,
        );
      this.jump = undefined;
      return 0;
    }
    this.jump ??= { sinceSeconds: monotonicSeconds, bySeconds };
    const isBeingSet = this.isUnset && wallSeconds >= EARLIEST_PLAUSIBLE_SECONDS;
    if (!isBeingSet && monotonicSeconds - this.jump.sinceSeconds < HOLD_SECONDS) return 0;
    this.notify(
      'warn',
      `The clock was stepped ${describe(bySeconds)}, from ${formatTime(this.seconds)} to ` +
        `${formatTime(wallSeconds)}. New observations get the new time.`,
    );
    this.jump = undefined;
    this.steps++;
    this.aheadOfSteadySeconds += bySeconds;
    this.seconds = wallSeconds;
    return bySeconds;
  }
}

function describe(bySeconds: number): string {
  return `${bySeconds > 0 ? 'forward' : 'back'} by ${Math.abs(bySeconds).toFixed(1)} s`;
}
