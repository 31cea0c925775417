// One camera's tracks beside those of the cameras that see the same ground, over some period. It gives the cuts of the
// camera's own tracks, and then the links between its pieces and theirs.
import { groupBy } from '../../math/collections.js';
import { addAppearance } from './appearance-evidence.js';
import { compareTracks } from './comparison.js';
import { cutCost } from './continuity.js';
import { findCuts, type Witness } from './cuts.js';
import { matchPieces, type PieceLink } from './pair-matching.js';
import { indexByTime, type Period, type Piece, type Track, widened } from './track.js';
import { SEARCH, TICK_SECONDS } from './tuning.js';
import type { Views } from './views.js';

/** Another camera, with its map for each part of the period that has one. */
export interface OtherView {
  tracks: Iterable<Track>;
  maps: { period: Period; views: Views }[];
}

interface Compared {
  tracks: Iterable<Track>;
  witnesses: (Witness & { aheadSeconds: number })[];
}

const tickAt = (seconds: number): number => Math.round(seconds / TICK_SECONDS);
const secondsBefore = (tick: number): number => (tick - 0.5) * TICK_SECONDS;

export class Neighbourhood {
  /** After `linkPieces`: no grouping has more evidence in its links with the cameras that sort after this one. */
  bound = 0;
  private readonly compared: Compared[];
  private readonly witnessesOf: Map<Track, Witness[]>;
  private readonly ownAt: (seconds: number) => readonly Track[];

  constructor(
    private readonly ownTracks: Iterable<Track>,
    others: readonly OtherView[],
    private readonly period: Period,
  ) {
    this.ownAt = indexByTime(ownTracks, period);
    this.compared = others.map(({ tracks, maps }) => {
      const theirsAt = indexByTime(tracks, widened(period, SEARCH.mostOffsetSeconds));
      const witnesses = maps.flatMap(({ period: part, views }) =>
        compareTracks(ownTracks, tracks, views, part).map((pair) => ({
          ...pair,
          aheadSeconds: views.aheadSeconds,
          otherCutCost(tick: number): number {
            const seconds = secondsBefore(tick) + views.aheadSeconds;
            return cutCost(pair.other, seconds, theirsAt(seconds));
          },
        })),
      );
      return { tracks, witnesses };
    });
    this.witnessesOf = groupBy(
      this.compared.flatMap(({ witnesses }) => witnesses),
      ({ own }) => own,
    );
  }

  /** The times at which an own piece should be cut, in order. */
  cutsOf({ track, enter, leave }: Piece): number[] {
    const witnesses = this.witnessesOf.get(track);
    if (!witnesses) return [];
    const cost = (tick: number): number =>
      cutCost(track, secondsBefore(tick), this.ownAt(secondsBefore(tick)));
    const firstTick = tickAt(Math.max(enter, this.period.fromSeconds));
    return findCuts(witnesses, cost, firstTick, tickAt(Math.min(leave, this.period.untilSeconds)) + 1).map(
      secondsBefore,
    );
  }

  /** Each own piece's links, on the evidence since this time. */
  linkPieces(sinceSeconds = -Infinity): Map<Piece, PieceLink[]> {
    this.bound = 0;
    const all = this.compared.flatMap(({ tracks, witnesses }) => {
      const links = sumEvidence(witnesses, sinceSeconds);
      addAppearance(links, this.ownTracks, tracks);
      const bound = matchPieces(links);
      if (links.length > 0 && links[0].own.track.camera < links[0].other.track.camera) this.bound += bound;
      return links;
    });
    return groupBy(all, ({ own }) => own);
  }
}

function sumEvidence(witnesses: Compared['witnesses'], sinceSeconds: number): PieceLink[] {
  // Two tracks have a witness for each map that they were seen under.
  const links = new Map<string, PieceLink>();
  for (const { own: track, other: otherTrack, firstTick, evidence, aheadSeconds } of witnesses) {
    for (const own of track.pieces) {
      for (const other of otherTrack.pieces) {
        const fromSeconds = Math.max(own.enter, other.enter - aheadSeconds, sinceSeconds);
        const untilSeconds = Math.min(own.leave, other.leave - aheadSeconds);
        if (untilSeconds <= fromSeconds) continue;
        let sum = 0;
        const end = Math.min(evidence.length, tickAt(untilSeconds) + 1 - firstTick);
        for (let k = Math.max(0, tickAt(fromSeconds) - firstTick); k < end; k++) sum += evidence[k];
        if (sum === 0) continue;
        const key = `${own.id}\n${other.id}`;
        if (!links.has(key)) links.set(key, { own, other, evidence: 0, margin: 0 });
        links.get(key)!.evidence += sum;
      }
    }
  }
  return [...links.values()];
}
