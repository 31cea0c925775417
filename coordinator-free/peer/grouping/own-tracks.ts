// This camera's tracks. It keeps the ledger's observations in step with their pieces.
import { type Observation, shiftObservation } from '../../../protocol/observation.js';
import { type Path, PATH_COLUMNS } from '../../../protocol/path.js';
import { observationOf, pathOf } from '../../overlap/piece-observations.js';
import { Piece, rowAt, type Track } from '../../overlap/track.js';
import type { Ledger } from '../ledger.js';
import type { OwnObservation } from '../observations.js';
import type { View } from './view.js';

export class OwnTracks {
  /** Each track as its tracker last reported it, and the steps that the clock has taken since it began. */
  private readonly reports = new WeakMap<Track, { whole: Observation; steppedSeconds: number }>();

  constructor(
    readonly view: View,
    private readonly ledger: Ledger,
  ) {}

  /** Undefined if the ledger has forgotten it. */
  observationFor(piece: Piece): OwnObservation | undefined {
    return this.ledger.observations.get(piece.id);
  }

  /** `whole` has no path. Returns the track and its new rows, or undefined while it has none at all. */
  note(whole: Observation, path: Path, inView: boolean): { track: Track; rows: Path } | undefined {
    const known = this.view.tracks.get(whole.id);
    const steppedSeconds =
      (known ? this.reports.get(known) : this.ledger.observations.get(whole.id))?.steppedSeconds ?? 0;
    const rows = this.view.notePath({ ...shiftObservation(whole, steppedSeconds), path, inView });
    const track = this.view.tracks.get(whole.id);
    if (!rows || !track) return undefined;
    this.reports.set(track, { whole, steppedSeconds });
    this.enter(track.pieces.at(-1)!);
    return { track, rows };
  }

  /** The reports of the tracks that are still in view. */
  inView(): Observation[] {
    return [...this.view.tracks]
      .filter(({ inView }) => inView)
      .map((track) => this.reports.get(track)!.whole);
  }

  /** Cuts a track's last piece between the two rows around this time. Returns the new piece, if there are such rows. */
  cut(track: Track, seconds: number): Piece | undefined {
    const { path, pieces } = track;
    const last = pieces.at(-1)!;
    const at = rowAt(track, seconds);
    const own = this.observationFor(last);
    if (!own || at === 0 || at === path.length || path[at - PATH_COLUMNS] < last.fromSeconds)
      return undefined;
    const untilSeconds = path[at - PATH_COLUMNS];
    // A final event has said that the person was seen until then.
    if (own.final && this.reports.get(track)!.whole.enter + untilSeconds < own.publishedLeave)
      return undefined;
    let number = pieces.length + 1;
    while (this.ledger.observations.has(`${track.id}~${number}`)) number++;
    last.untilSeconds = untilSeconds;
    const piece = this.view.addPiece(new Piece(`${track.id}~${number}`, track, path[at]));
    this.enter(last);
    this.enter(piece);
    return piece;
  }

  /** With its path, and without the marks that only peers use. */
  finished(piece: Piece): Observation {
    return { ...observationOf(piece, this.reports.get(piece.track)!.whole), path: pathOf(piece) };
  }

  stepClock(bySeconds: number, restamp: boolean): void {
    for (const track of this.view.tracks) {
      const report = this.reports.get(track)!;
      if (restamp) report.whole = shiftObservation(report.whole, bySeconds);
      else report.steppedSeconds += bySeconds;
      track.enter += bySeconds;
      track.leave += bySeconds;
    }
  }

  private enter(piece: Piece): void {
    const { whole, steppedSeconds } = this.reports.get(piece.track)!;
    const known = this.observationFor(piece);
    const observation = observationOf(piece, whole);
    const inView = piece.track.inView && piece.untilSeconds === Infinity;
    const own = this.ledger.observe(
      known?.stamped.joined ? { ...observation, joined: true } : observation,
      inView,
      steppedSeconds,
    );
    own.held = true;
    if (!known) own.ungrouped = true;
  }
}
