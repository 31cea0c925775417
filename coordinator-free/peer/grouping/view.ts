// What is known of one camera's picture: its tracks and their pieces.
import type { Homography } from '../../../math/homography.js';
import { MAX_PATH_ROWS, type Path, PATH_COLUMNS } from '../../../protocol/path.js';
import type { RecordOf } from '../../../protocol/peer-message.js';
import { TrackList } from '../../overlap/track-list.js';
import { type Period, Piece, type Track, tracksIn } from '../../overlap/track.js';
import type { Neighbour } from '../neighbour.js';

export class View {
  readonly tracks: TrackList;
  readonly pieces = new Map<string, Piece>();
  /** It has said that it has paths. */
  hasPaths = false;
  floor: Homography | undefined;
  /** It is sent our paths and pieces, and has been told that we have some. */
  isSentPaths = false;
  wasToldOfPaths = false;
  /** Online, on our clock. */
  pathsUpToSeconds = -Infinity;
  piecesUpToSeconds = -Infinity;
  stagesDone = 0;

  constructor(readonly neighbour: Neighbour) {
    this.tracks = new TrackList(neighbour.camera);
  }

  get camera(): string {
    return this.neighbour.camera;
  }

  /** Returns the rows that are new, or undefined if the track has none at all. */
  notePath(report: Omit<RecordOf<'path'>, 'kind'>): Path | undefined {
    const rows = this.tracks.note(report);
    const track = this.tracks.get(report.id);
    if (track?.pieces.length === 0) this.addPiece(new Piece(track.id, track));
    return rows;
  }

  notePiece({ id, track: trackId, fromSeconds, untilSeconds, group, barred }: RecordOf<'piece'>): void {
    const track = this.tracks.get(trackId);
    if (track)
      Object.assign(this.pieces.get(id) ?? this.addPiece(new Piece(id, track, fromSeconds)), {
        untilSeconds,
        group,
        barred,
      });
  }

  addPiece(piece: Piece): Piece {
    piece.track.pieces.push(piece);
    this.pieces.set(piece.id, piece);
    return piece;
  }

  piecesIn(period: Period): Piece[] {
    return tracksIn(
      tracksIn(this.tracks, period).flatMap(({ pieces }) => pieces),
      period,
    );
  }

  forget(beforeSeconds: number): void {
    for (const track of this.tracks.forget(beforeSeconds))
      for (const { id } of track.pieces) this.pieces.delete(id);
  }

  /** Sends this neighbour rows of one of our tracks, in as many records as they need. */
  sendPath({ id, enter, leave, inView, appearance }: Track, rows: Path, withAppearance: boolean): void {
    const most = PATH_COLUMNS * MAX_PATH_ROWS;
    for (let at = 0; at === 0 || at < rows.length; at += most) {
      const path = rows.slice(at, at + most);
      this.neighbour.send({
        kind: 'path',
        id,
        enter,
        leave,
        inView,
        path,
        appearance: withAppearance ? appearance : undefined,
      });
    }
  }

  sendPiece({ id, track, fromSeconds, untilSeconds, group, barred }: Piece): void {
    this.neighbour.send({ kind: 'piece', id, track: track.id, fromSeconds, untilSeconds, group, barred });
  }
}
