// How sure a tracker can be, at each tick, that a track has not jumped to another person.
import { iou } from '../../math/box.js';
import { PATH_COLUMNS } from '../../protocol/path.js';
import { rowAt, type Track } from './track.js';
import { CUTS, FEET } from './tuning.js';

/** The cost of a cut at this time of the track's own clock. `others` are its camera's tracks at that time. */
export function cutCost(track: Track, seconds: number, others: readonly Track[]): number {
  const { path } = track;
  const after = rowAt(track, seconds);
  if (after === 0 || after === path.length) return Infinity;
  const before = after - PATH_COLUMNS;
  const gapSeconds = path[after] - path[before];
  let covered = 0;
  for (const other of others) {
    if (
      other === track ||
      other.enter > seconds + CUTS.nearSeconds ||
      other.leave < seconds - CUTS.nearSeconds
    )
      continue;
    const at = Math.min(rowAt(other, seconds), other.path.length - PATH_COLUMNS);
    covered = Math.max(
      covered,
      iou(path, before + 1, other.path, at + 1),
      iou(path, after + 1, other.path, at + 1),
    );
  }
  const jump = 1 - iou(path, before + 1, path, after + 1);
  return (
    CUTS.mostCost /
    (1 +
      CUTS.perCovered * covered +
      CUTS.perJump * jump +
      CUTS.perGapSecond * Math.min(FEET.longestGapSeconds, Math.max(0, gapSeconds - CUTS.nearSeconds)))
  );
}
