// The tracks that are known of one camera, as they grow.
import { grown } from '../../math/grow.js';
import { inEntryOrder, type Observation } from '../../protocol/observation.js';
import {
  type Path,
  PATH_COLUMNS,
  roundFraction,
  roundSeconds,
  STEPS_PER_FRAME,
} from '../../protocol/path.js';
import { rowAt, type Track } from './track.js';
import { LIVE } from './tuning.js';

export type TrackReport = Pick<Observation, 'id' | 'enter' | 'leave' | 'appearance'> & {
  path: Path;
  inView: boolean;
};

export class TrackList {
  private byId = new Map<string, Track>();
  /** A track's path is the start of this, which has room to grow. */
  private readonly buffers = new WeakMap<Track, Float64Array>();

  constructor(private readonly camera: string) {}

  [Symbol.iterator](): Iterator<Track> {
    return this.byId.values();
  }

  get(id: string): Track | undefined {
    return this.byId.get(id);
  }

  /** Puts the tracks in order of entry, whatever order they came in. */
  sort(): void {
    this.byId = new Map([...this.byId].sort(([, a], [, b]) => inEntryOrder(a, b)));
  }

  /** Takes the rows that are later than those held. Returns them, or undefined while the track has none at all. */
  note({ id, enter, leave, appearance, path, inView }: TrackReport): Path | undefined {
    let track = this.byId.get(id);
    if (!track && path.length === 0) return undefined;
    track ??= { id, camera: this.camera, enter, leave, inView, path: new Float64Array(0), pieces: [] };
    this.byId.set(
      id,
      Object.assign(track, { enter, leave, inView, appearance: appearance ?? track.appearance }),
    );
    const start = track.path.length;
    const buffer = grown(this.buffers.get(track) ?? track.path, start + path.length);
    let end = start;
    for (let at = 0; at < path.length; at += PATH_COLUMNS) {
      const seconds = roundSeconds(path[at]);
      if (end > 0 && seconds <= buffer[end - PATH_COLUMNS]) continue;
      buffer[end++] = seconds;
      for (let column = 1; column < PATH_COLUMNS; column++)
        buffer[end++] = Math.max(
          column > 2 ? 1 / STEPS_PER_FRAME : -Infinity,
          roundFraction(path[at + column]),
        );
    }
    this.buffers.set(track, buffer);
    track.path = buffer.subarray(0, end);
    return buffer.slice(start, end);
  }

  /** Keeps every track that was seen since this time, and as many earlier ones as there is room for. */
  forget(beforeSeconds: number): Track[] {
    let rows = 0;
    for (const track of this.byId.values()) {
      const old = track.inView
        ? rowAt(track, Math.min(beforeSeconds, track.leave) - LIVE.keptTrackSeconds)
        : 0;
      if (old > track.path.length / 2 && old < track.path.length) {
        track.path = track.path.slice(old);
        this.buffers.delete(track);
      }
      rows += track.path.length / PATH_COLUMNS;
    }
    const forgotten: Track[] = [];
    for (const track of this.byId.values()) {
      if (rows <= LIVE.keptRows) break;
      if (track.inView || track.leave >= beforeSeconds) continue;
      rows -= track.path.length / PATH_COLUMNS;
      this.byId.delete(track.id);
      forgotten.push(track);
    }
    return forgotten;
  }
}
