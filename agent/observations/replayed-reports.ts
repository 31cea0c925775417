// What a tracker would have said of a finished observation, while the person was in view.
import type { Observation } from '../../protocol/observation.js';
import { PATH_COLUMNS } from '../../protocol/path.js';

const UPDATE_SECONDS = 1;

export interface TrackerReport {
  atSeconds: number;
  observation: Observation;
  inView: boolean;
}

/** One at the moment of entry. With a path, one more each second, which holds the new rows. */
export function reportsInView(whole: Observation): TrackerReport[] {
  const { enter, enterBox, path } = whole;
  const atEntry = { ...whole, leave: enter, leaveBox: enterBox, leaveVelocity: undefined };
  if (!path) return [{ atSeconds: enter, observation: atEntry, inView: true }];
  const reports: TrackerReport[] = [];
  let [start, dueSeconds] = [0, UPDATE_SECONDS];
  const report = (seconds: number, end: number): void => {
    const observation = { ...atEntry, leave: enter + seconds, path: path.subarray(start, end) };
    reports.push({ atSeconds: enter + seconds, observation, inView: true });
    start = end;
  };
  report(0, path[0] === 0 ? PATH_COLUMNS : 0);
  for (let at = start; at < path.length; at += PATH_COLUMNS) {
    if (path[at] < dueSeconds || enter + path[at] >= whole.leave) continue;
    report(path[at], at + PATH_COLUMNS);
    dueSeconds = path[at] + UPDATE_SECONDS;
  }
  return reports;
}

export function reportsOf(whole: Observation): TrackerReport[] {
  return [...reportsInView(whole), { atSeconds: whole.leave, observation: whole, inView: false }];
}
