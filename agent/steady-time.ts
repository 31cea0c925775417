// Steady time: a clock that starts from the wall clock but never jumps. Live frames are stamped with it.
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

const ORIGIN_KEY = 'baton.steadyOriginSeconds';

function monotonicSeconds(): number {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds + nanoseconds / 1e9;
}

// A worker inherits the origin, so that every thread tells the same time.
const originSeconds =
  (getEnvironmentData(ORIGIN_KEY) as number | undefined) ?? Date.now() / 1000 - monotonicSeconds();
setEnvironmentData(ORIGIN_KEY, originSeconds);

/** Seconds since 1970 by the wall clock as it was when the process started. No later step of that clock moves it. */
export function steadySeconds(): number {
  return originSeconds + monotonicSeconds();
}
