// Keeps a live camera's neighbours supplied with its paths and pieces, and tells them how far those reach.
import type { Path } from '../../../protocol/path.js';
import { type Track, tracksIn } from '../../overlap/track.js';
import { LIVE } from '../../overlap/tuning.js';
import type { Atlas } from './atlas.js';
import type { View } from './view.js';

export class PathSender {
  /** The age at which each track's appearance is next sent. */
  private readonly describeAtSeconds = new WeakMap<Track, number>();
  /** In the source's time. */
  private told = { pathsUpToSeconds: -Infinity, piecesUpToSeconds: -Infinity };

  constructor(
    private readonly own: View,
    private readonly views: ReadonlyMap<string, View>,
    private readonly atlas: Atlas,
  ) {}

  /** `isMapped`: this camera has a map with some neighbour. */
  sendRows(track: Track, rows: Path, isMapped: boolean): void {
    // A descriptor is far larger than a second of path, so it is sent seldom, and not once a cut has mixed it.
    const ageSeconds = track.leave - track.enter;
    const isDue = ageSeconds >= (this.describeAtSeconds.get(track) ?? LIVE.firstDescribeSeconds);
    const describes = isDue && track.pieces.length === 1 && isMapped;
    if (describes) this.describeAtSeconds.set(track, LIVE.describeGrowth * ageSeconds);
    for (const view of this.views.values()) {
      if (view.isSentPaths)
        view.sendPath(track, rows, describes && this.atlas.has(this.own.camera, view.camera));
    }
  }

  /** Whether the two cameras have a map, or could have one through a camera between. */
  isWithinMaps({ camera: other }: View): boolean {
    const { atlas, own } = this;
    return (
      atlas.has(own.camera, other) || atlas.partnersOf(own.camera).some((middle) => atlas.has(middle, other))
    );
  }

  /** Sends the tracks since this time, and from now on every new row. */
  start(view: View, fromSeconds: number): void {
    view.isSentPaths = true;
    for (const track of tracksIn(this.own.tracks, { fromSeconds, untilSeconds: Infinity })) {
      view.sendPath(track, track.path, false);
      for (const piece of track.pieces) view.sendPiece(piece);
    }
    view.neighbour.send({ kind: 'reviewed', ...this.told });
  }

  tellProgress(pathsUpToSeconds: number, piecesUpToSeconds: number): void {
    if (pathsUpToSeconds === this.told.pathsUpToSeconds && piecesUpToSeconds === this.told.piecesUpToSeconds)
      return;
    this.told = { pathsUpToSeconds, piecesUpToSeconds };
    for (const view of this.views.values())
      if (view.isSentPaths) view.neighbour.send({ kind: 'reviewed', ...this.told });
  }

  onClockStep(): void {
    this.told = { pathsUpToSeconds: -Infinity, piecesUpToSeconds: -Infinity };
  }
}
