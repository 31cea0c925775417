// From links between pairs of pieces to groups, which must hold across three views and more. In order of entry, each
// piece joins the group that its earlier partners speak for most, unless that group is in its own picture already.
import { inEntryOrder } from '../../protocol/observation.js';
import type { PieceLink } from './pair-matching.js';
import { areAtOneTime, type Piece } from './track.js';
import { ALONGSIDE_CONFIDENCE } from './tuning.js';

export interface Choice {
  /** The partner that it takes its group and identity from. Undefined if it begins a group. */
  parent: Piece | undefined;
  barred: boolean;
  /** How far the choice is ahead of the next best. */
  margin: number;
}

interface Vote {
  total: number;
  best: PieceLink | undefined;
}

export function earlierLinks(piece: Piece, links: readonly PieceLink[] = []): PieceLink[] {
  return links.filter(({ other }) => inEntryOrder(other, piece) < 0);
}

/** By group. A barred piece speaks for little, since its group is only a second name for someone. */
export function votesOf(links: readonly PieceLink[]): Map<string, Vote> {
  const votes = new Map<string, Vote>();
  for (const link of links) {
    const { group, barred } = link.other;
    if (group === undefined) continue;
    if (!votes.has(group)) votes.set(group, { total: 0, best: undefined });
    const vote = votes.get(group)!;
    // Losing to a rival is weaker evidence than being seen apart.
    const value = link.evidence > 0 ? Math.max(link.margin, -link.evidence) : link.evidence;
    vote.total += barred ? value / 4 : value;
    if (link.margin > (vote.best?.margin ?? 0)) vote.best = link;
  }
  return votes;
}

/** `inPicture` holds at least the pieces of its own camera that are in view with it, and have their group. */
export function chooseGroup(
  piece: Piece,
  links: readonly PieceLink[] | undefined,
  inPicture: Iterable<Piece>,
): Choice {
  const taken = new Set<string | undefined>();
  for (const other of inPicture) if (other !== piece && areAtOneTime(other, piece)) taken.add(other.group);
  const ranked = [...votesOf(earlierLinks(piece, links))]
    // Where clocks disagree, two pieces may each seem the later. One of them gives way.
    .filter(
      ([group, { total, best }]) => best && total > 0 && !(group === piece.id && piece.id < best.other.id),
    )
    .sort(
      ([firstGroup, first], [secondGroup, second]) =>
        second.total - first.total || (firstGroup < secondGroup ? -1 : 1),
    );
  const [first, second] = ranked.filter(([group]) => !taken.has(group)).map(([, vote]) => vote);
  if (!first) return { parent: undefined, barred: ranked.length > 0, margin: 0 };
  return { parent: first.best!.other, barred: false, margin: first.total - (second?.total ?? 0) };
}

/** The chance that a piece and its parent are one person. */
export function confidenceOf(margin: number): number {
  const { least, most, evidence } = ALONGSIDE_CONFIDENCE;
  return most - (most - least) * Math.exp(-margin / evidence);
}

/** Of each group, the piece that leaves last. Only it may have a successor across a gap. */
export function lastPieces(
  cameras: Iterable<{ pieces: Iterable<Piece>; aheadSeconds: number }>,
): Map<string, Piece> {
  const lasts = new Map<string, Piece>();
  const leaveOf = new Map<string, number>();
  for (const { pieces, aheadSeconds } of cameras) {
    for (const piece of pieces) {
      if (piece.group === undefined) continue;
      const leave = piece.leave - aheadSeconds;
      const later = leave - (leaveOf.get(piece.group) ?? -Infinity);
      if (later < 0 || (later === 0 && piece.id < lasts.get(piece.group)!.id)) continue;
      lasts.set(piece.group, piece);
      leaveOf.set(piece.group, leave);
    }
  }
  return lasts;
}
