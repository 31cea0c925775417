// A map can be learnt only while people walk in both pictures. This finds those times, cheaply and with no map.
import { PATH_COLUMNS } from '../../protocol/path.js';
import { type Period, rowAt, type Track } from './track.js';
import { UPKEEP } from './tuning.js';

/** The steps, numbered from time 0, in which some box moves by half its size. */
function stepsWithWalkers(tracks: Iterable<Track>, { fromSeconds, untilSeconds }: Period): Set<number> {
  const steps = new Set<number>();
  for (const track of tracks) {
    if (track.leave < fromSeconds) continue;
    const { path, enter } = track;
    let [step, first] = [NaN, 0];
    for (
      let at = rowAt(track, fromSeconds);
      at < path.length && enter + path[at] < untilSeconds;
      at += PATH_COLUMNS
    ) {
      const now = Math.floor((enter + path[at]) / UPKEEP.stepSeconds);
      if (now !== step) [step, first] = [now, at];
      const across = Math.abs(path[at + 1] - path[first + 1]) / path[at + 3];
      const down = Math.abs(path[at + 2] + path[at + 4] - path[first + 2] - path[first + 4]) / path[at + 4];
      if (across + 2 * down > 0.5) steps.add(step);
    }
  }
  return steps;
}

/** In order. The second camera's walkers may be a step early or late, since its clock may be. */
export function busySteps(
  [own, other]: readonly [Iterable<Track>, Iterable<Track>],
  period: Period,
): number[] {
  const theirs = stepsWithWalkers(other, { ...period, fromSeconds: period.fromSeconds - UPKEEP.stepSeconds });
  return [...stepsWithWalkers(own, period)]
    .filter((step) => theirs.has(step - 1) || theirs.has(step) || theirs.has(step + 1))
    .sort((a, b) => a - b);
}

export function periodOf(steps: readonly number[]): Period {
  return {
    fromSeconds: steps[0] * UPKEEP.stepSeconds,
    untilSeconds: (steps.at(-1)! + 1) * UPKEEP.stepSeconds,
  };
}
