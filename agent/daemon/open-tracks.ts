// The tracks of the people in view, so that they can go on in a peer that has been started afresh.
import { zoneStaysOf } from '../../coordinator-free/overlap/piece-observations.js';
import type { Observation } from '../../protocol/observation.js';
import { delayPath, PATH_COLUMNS } from '../../protocol/path.js';
import { trackOf } from '../store/store.js';

interface OpenTrack {
  /** As last reported. */
  leave: number;
  /** The track goes on as this, its last piece. A new peer knows nothing of the cuts, and would undo them. */
  piece?: Pick<Observation, 'id' | 'enter' | 'enterBox' | 'enterVelocity' | 'cutFrom'>;
  /** An earlier piece was erased, and the track's descriptor is partly of that person. */
  isUndescribed?: boolean;
  isErased?: boolean;
}

export class OpenTracks {
  private readonly tracks = new Map<string, OpenTrack>();

  /** Takes a tracker's report, and gives what the peer is to be told: nothing, if that person has been erased. */
  pass(report: Observation, inView: boolean): Observation | undefined {
    const track = this.tracks.get(report.id) ?? { leave: report.leave };
    track.leave = report.leave;
    if (inView) this.tracks.set(report.id, track);
    else this.tracks.delete(report.id);
    if (track.isErased) return undefined;
    const told = track.isUndescribed ? { ...report, appearance: undefined, histograms: undefined } : report;
    if (!track.piece) return told;
    const cutSeconds = track.piece.enter - report.enter;
    const path = told.path && delayPath(told.path, -cutSeconds);
    return {
      ...told,
      ...track.piece,
      path: path?.filter((_, at) => path[at - (at % PATH_COLUMNS)] >= 0),
      zoneStays:
        told.zoneStays && zoneStaysOf({ fromSeconds: cutSeconds, untilSeconds: Infinity }, told.zoneStays),
    };
  }

  /** Whether this stored observation is the last piece of an open track. */
  isInView({ id, leave }: Pick<Observation, 'id' | 'leave'>): boolean {
    const track = this.tracks.get(trackOf(id));
    return track !== undefined && leave >= track.leave;
  }

  isErased(id: string): boolean {
    return this.tracks.get(id)?.isErased ?? false;
  }

  /** After an erasure: returns those of the `kept` observations that are in view. Open tracks with none were erased. */
  resume(kept: readonly Observation[], erasedIds: readonly string[]): Observation[] {
    const inView = new Map(
      kept.filter((each) => this.isInView(each)).map((each) => [trackOf(each.id), each]),
    );
    const touched = new Set(erasedIds.map(trackOf));
    for (const [trackId, track] of this.tracks) {
      const last = inView.get(trackId);
      if (touched.has(trackId)) Object.assign(track, { isUndescribed: true, isErased: !last });
      if (!last || last.id === trackId) continue;
      const { id, enter, enterBox, enterVelocity, cutFrom } = last;
      track.piece = { id, enter, enterBox, enterVelocity, cutFrom };
    }
    return [...inView.values()];
  }

  /** The stored times have been moved. */
  restamp(bySeconds: number): void {
    for (const track of this.tracks.values()) {
      track.leave += bySeconds;
      if (track.piece) track.piece.enter += bySeconds;
    }
  }
}
