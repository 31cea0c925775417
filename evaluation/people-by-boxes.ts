// Gives each observation of a result its true person, where the truth is boxes: the one that most of its boxes match.
import { compareIdentityRows } from '../files/identities.js';
import { groupBy, Numbering } from '../math/collections.js';
import type { IdentityRow } from '../protocol/observation.js';
import { countedFrames, type Sequence } from './comparison.js';
import { findOverlaps, LEAST_IOU } from './overlaps.js';

export function peopleByBoxes(
  rows: readonly IdentityRow[],
  cameras: readonly (Sequence & { name: string })[],
): Map<string, string> {
  // A MOT file numbers identities from 1, by first appearance.
  const numbering = new Numbering<string>();
  const sorted = rows.toSorted(compareIdentityRows);
  for (const { identity } of sorted) numbering.numberOf(identity);
  const rowsByCamera = groupBy(sorted, ({ camera }) => camera);
  const people = new Map<string, string>();
  for (const sequence of cameras) {
    const own = rowsByCamera.get(sequence.name) ?? [];
    const frames = countedFrames(sequence).filter(({ result }) => result.length > 0);
    if (own.length === 0 || frames.length === 0) continue;
    // The files give no frame rate, but the first and last boxes are at the first and last times.
    const [firstFrame, lastFrame] = [frames[0], frames.at(-1)!].map(({ result }) => result[0].frame);
    const lastSeconds = own.reduce((last, { leave }) => Math.max(last, leave), -Infinity);
    const secondsPerFrame = (lastSeconds - own[0].enter) / Math.max(1, lastFrame - firstFrame);
    const byNumber = groupBy(own, ({ identity }) => numbering.numberOf(identity) + 1);
    const votes = new Map<IdentityRow, Map<number, number>>();
    for (const { truth, result } of frames) {
      for (const match of findOverlaps(truth, result)) {
        const { id, frame } = result[match.result];
        const seconds = own[0].enter + (frame - firstFrame + 0.5) * secondsPerFrame;
        const row =
          match.iou >= LEAST_IOU ? byNumber.get(id)?.findLast(({ enter }) => enter <= seconds) : undefined;
        if (!row) continue;
        const counts = votes.get(row) ?? new Map<number, number>();
        const person = truth[match.truth].id;
        votes.set(row, counts.set(person, (counts.get(person) ?? 0) + 1));
      }
    }
    for (const [{ observation }, counts] of votes)
      people.set(observation, String([...counts].reduce((a, b) => (b[1] > a[1] ? b : a))[0]));
  }
  return people;
}
