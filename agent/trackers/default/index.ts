import { AssignmentSolver, UNASSIGNED } from '../../../math/assignment.js';
import { iou } from '../../../math/box.js';
import { AXIS_LENGTH, predictAxis, startAxis, updateAxis } from '../../../math/kalman.js';
import { ScoreScale } from '../score-scale.js';
import type { TrackerFactory } from '../tracker.js';

const AXES = [0, 1, 2, 3];

export const createDefaultTracker: TrackerFactory = (sink) => {
  const scale = new ScoreScale();
  const solver = new AssignmentSolver();
  let tracks: { id: number; seenAt: number; state: Float64Array }[] = [];
  let nextId = 1;
  let now = -Infinity;
  return {
    get reportedUpToSeconds() {
      return now;
    },
    step({ frameNumber, timeSeconds, detections }) {
      const { count, boxes, scores } = detections;
      scale.observe(detections);
      solver.reset(count);
      for (const { state } of tracks) {
        for (const axis of AXES)
          predictAxis(state, axis * AXIS_LENGTH, timeSeconds - now, axis < 2 ? 400 : 4);
        const box = AXES.map((axis) => state[axis * AXIS_LENGTH]);
        solver.addRow(0);
        for (let i = 0; i < count; i++) {
          const overlap = iou(box, 0, boxes, 4 * i);
          if (overlap > 0.2) solver.addEdge(i, -overlap * scale.confidence(scores[i]));
        }
      }
      solver.solve();
      now = timeSeconds;
      for (let i = 0; i < count; i++) {
        if (solver.rowOf(i) !== UNASSIGNED) {
          const track = tracks[solver.rowOf(i)];
          for (const axis of AXES) updateAxis(track.state, axis * AXIS_LENGTH, boxes[4 * i + axis], 16);
          track.seenAt = now;
          track.id ||= nextId++;
          const [leftPx, topPx, widthPx, heightPx] = boxes.subarray(4 * i, 4 * i + 4);
          const trackId = track.id;
          sink.box({
            trackId,
            frameNumber,
            timeSeconds,
            leftPx,
            topPx,
            widthPx,
            heightPx,
            interpolated: false,
          });
        } else if (scale.confidence(scores[i]) > 0.5) {
          const state = new Float64Array(4 * AXIS_LENGTH);
          for (const axis of AXES)
            startAxis(state, axis * AXIS_LENGTH, boxes[4 * i + axis], 16, axis < 2 ? 2500 : 4);
          tracks.push({ id: 0, seenAt: now, state });
        }
      }
      tracks = tracks.filter(({ id, seenAt }) => {
        if (now - seenAt <= (id ? 1 : 0)) return true;
        if (id) sink.end(id);
        return false;
      });
    },
    finish() {
      for (const { id } of tracks) if (id) sink.end(id);
      tracks = [];
      now = Infinity;
    },
  };
};
