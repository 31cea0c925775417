import type { Observation } from '../protocol/observation.js';

const VALUES_PER_BOX = 5;

/** Shares each cut track's boxes among its pieces. `observations` are in order of entry, and `boxes` are by track. */
export function boxesByPiece(
  observations: readonly Observation[],
  boxes: ReadonlyMap<string, Float32Array>,
): Map<string, Float32Array> {
  const tracks = new Map<string, Observation[]>();
  for (const observation of observations) {
    const pieces = tracks.get(observation.cutFrom ?? observation.id);
    if (pieces) pieces.push(observation);
    else tracks.set(observation.id, [observation]);
  }
  const shared = new Map(boxes);
  for (const [id, pieces] of tracks) {
    const rows = boxes.get(id);
    if (!rows || pieces.length === 1) continue;
    const [firstFrame, lastFrame] = [rows[0], rows[rows.length - VALUES_PER_BOX]];
    const framesPerSecond = (lastFrame - firstFrame) / (pieces.at(-1)!.leave - pieces[0].enter);
    let at = 0;
    pieces.forEach((piece, i) => {
      const cutSeconds = (piece.leave + (pieces[i + 1]?.enter ?? Infinity)) / 2 - pieces[0].enter;
      const start = at;
      while (at < rows.length && rows[at] <= firstFrame + framesPerSecond * cutSeconds) at += VALUES_PER_BOX;
      shared.set(piece.id, rows.subarray(start, at));
    });
  }
  return shared;
}
