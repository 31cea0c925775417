// Groups a finished recording, in stages. A camera begins one when its neighbours have finished the one before, and
// takes what they sent in a fixed order, so the result is the same on any transport.
import { inEntryOrder } from '../../../protocol/observation.js';
import type { FloorMap, MapPeriod } from '../../../protocol/floor-map.js';
import { MAX_MAP_PERIODS } from '../../../protocol/overlap-wire.js';
import { chooseGroup, earlierLinks } from '../../overlap/groups.js';
import type { Neighbourhood } from '../../overlap/neighbourhood.js';
import type { PieceLink } from '../../overlap/pair-matching.js';
import { recordedMaps } from '../../overlap/recorded-maps.js';
import { ALWAYS, type Piece, type Track } from '../../overlap/track.js';
import { UPKEEP } from '../../overlap/tuning.js';
import { Grouping } from './grouping.js';
import type { View } from './view.js';

export class BatchGrouping extends Grouping {
  readonly dueSeconds = Infinity;
  readonly heldFromSeconds = Infinity;
  /** Each says whether it has finished. */
  private readonly stages: (() => boolean)[] = [
    () => this.sendPaths(),
    ...Array.from({ length: UPKEEP.batchRounds }, (_, round) => () => this.findMaps(round)),
    () => this.cutTracks(),
    () => this.chooseGroups(),
    () => this.releaseAll(),
  ];
  private stagesDone = 0;
  /** Maps wait for the stage after the one in which they were found, however early they arrive. */
  private arrived: { stage: number; first: string; second: string; periods: MapPeriod[] }[] = [];
  private readonly doubtful = new Set<View>();
  private readonly guessCounts = new Map<View, number>();
  private compared: Neighbourhood | undefined;
  private links: Map<Piece, PieceLink[]> | undefined;
  /** Own pieces with no group yet, last first, and those with one that are still in view. */
  private waiting: Piece[] = [];
  private inPicture: Piece[] = [];

  get isGrouped(): boolean {
    const { length } = this.stages;
    return (!this.own.view.hasPaths || this.stagesDone === length) && this.haveDone(length);
  }

  work(): void {
    const { everyone, neighbours } = this.parts;
    if (
      !this.own.view.hasPaths ||
      this.stagesDone === this.stages.length ||
      !everyone.every(({ ended }) => ended)
    )
      return;
    while (this.stagesDone < this.stages.length && this.haveDone(this.stagesDone)) {
      for (const { stage, first, second, periods } of this.arrived)
        if (stage < this.stagesDone) this.atlas.set(first, second, periods);
      this.arrived = this.arrived.filter(({ stage }) => stage >= this.stagesDone);
      if (!this.stages[this.stagesDone]()) return;
      this.stagesDone++;
      for (const neighbour of neighbours) neighbour.send({ kind: 'stageDone' });
    }
  }

  onSession(): void {}

  learntMaps(): FloorMap[] {
    return this.mappedViews.map(({ camera }) => this.atlas.at(this.camera, camera)!);
  }

  protected onPath(): void {
    for (const view of this.views.values()) this.tellOfPaths(view);
  }

  protected onMaps(sender: string, camera: string, periods: MapPeriod[]): void {
    this.arrived.push({ stage: this.views.get(sender)!.stagesDone, first: sender, second: camera, periods });
  }

  private haveDone(stages: number): boolean {
    for (const view of this.views.values()) if (view.hasPaths && view.stagesDone < stages) return false;
    return true;
  }

  private sendPaths(): boolean {
    this.own.view.tracks.sort();
    for (const view of this.views.values()) {
      view.isSentPaths = view.hasPaths;
      if (view.hasPaths) for (const track of this.own.view.tracks) view.sendPath(track, track.path, true);
    }
    return true;
  }

  /** The first camera of a pair learns its map. After the first round, only maps through a third camera are tried. */
  private findMaps(round: number): boolean {
    for (const view of this.views.values()) {
      if (!view.hasPaths || view.camera < this.camera || this.atlas.has(this.camera, view.camera)) continue;
      const pair = this.pairWith(view);
      const guessCount = this.atlas.guesses(pair.cameras).length;
      if (round > 0 && guessCount === (this.guessCounts.get(view) ?? 0)) continue;
      this.guessCounts.set(view, guessCount);
      const given = round === 0 ? this.givenMap(view) : undefined;
      const found = recordedMaps(pair, {
        given,
        guessesAt: (seconds) => this.atlas.guesses(pair.cameras, seconds),
        fromNothing: round === 0 && this.isAdjacent(view),
      });
      if (found.doubtful) this.doubtful.add(view);
      if (found.periods.length === 0) continue;
      if (given?.source === 'floor' && found.periods.some(({ map }) => map?.source === 'learnt'))
        this.warnOfFloorPoints(view.camera);
      const periods = found.periods.slice(0, MAX_MAP_PERIODS);
      this.arrived.push({ stage: this.stagesDone, first: this.camera, second: view.camera, periods });
      for (const { neighbour, hasPaths } of this.views.values())
        if (hasPaths) neighbour.send({ kind: 'maps', camera: view.camera, periods });
    }
    return true;
  }

  private cutTracks(): boolean {
    for (const view of this.doubtful) if (!this.atlas.has(this.camera, view.camera)) this.warnUnmapped(view);
    if (this.mappedViews.length > 0) this.parts.onLearnt();
    for (const { camera } of this.mappedViews)
      if (this.viewsOf(camera)) this.parts.options.costs.noteOverlap?.(camera);
    for (const view of this.views.values()) view.isSentPaths = this.atlas.has(this.camera, view.camera);
    this.compared = this.neighbourhood(ALWAYS);
    for (const track of this.own.view.tracks) this.cutTrack(track);
    return true;
  }

  private cutTrack(track: Track): void {
    for (const seconds of this.compared!.cutsOf(track.pieces[0])) this.own.cut(track, seconds);
    if (track.pieces.length > 1) for (const piece of track.pieces) this.sendPiece(piece);
  }

  /** Each piece waits for its earlier partners' groups, which their cameras send as they choose them. */
  private chooseGroups(): boolean {
    if (!this.links) {
      this.links = this.linkPieces(this.compared!);
      this.waiting = this.own.view.piecesIn(ALWAYS).sort((a, b) => inEntryOrder(b, a));
    }
    for (let piece: Piece | undefined; (piece = this.waiting.at(-1)); this.waiting.pop()) {
      const links = this.links.get(piece);
      if (earlierLinks(piece, links).some(({ other }) => other.group === undefined)) return false;
      const { enter } = piece;
      this.inPicture = this.inPicture.filter(({ leave }) => leave >= enter);
      this.join(piece, this.own.observationFor(piece)!, chooseGroup(piece, links, this.inPicture));
      this.inPicture.push(piece);
    }
    return true;
  }

  private releaseAll(): boolean {
    const pieces = this.own.view.piecesIn(ALWAYS).sort(inEntryOrder);
    this.markOutlasted(pieces, ALWAYS);
    this.certificate.lowerBound = -this.compared!.bound;
    for (const piece of pieces) {
      for (const { other, evidence } of this.links!.get(piece) ?? [])
        if (other.group === piece.group && this.camera < other.track.camera)
          this.certificate.energy -= evidence;
      this.release(this.own.observationFor(piece)!, this.own.finished(piece));
    }
    this.compared = this.links = undefined;
    return true;
  }
}
