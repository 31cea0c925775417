// Groups people as they pass. About once a second a camera reviews the last half minute: it cuts its tracks, chooses its
// pieces' groups again, and releases the finished ones that no view can change any more.
import { inEntryOrder } from '../../../protocol/observation.js';
import type { FloorMap, MapPeriod } from '../../../protocol/floor-map.js';
import type { Path } from '../../../protocol/path.js';
import { isWalked } from '../../overlap/floor-points.js';
import { chooseGroup, earlierLinks, votesOf } from '../../overlap/groups.js';
import type { Neighbourhood } from '../../overlap/neighbourhood.js';
import { type Period, type Piece, type Track } from '../../overlap/track.js';
import { LIVE, SEARCH } from '../../overlap/tuning.js';
import type { Linking, PeerParts } from '../linking.js';
import type { Neighbour } from '../neighbour.js';
import type { Notices } from '../notices.js';
import { Grouping } from './grouping.js';
import { OnlineMaps } from './online-maps.js';
import { PathSender } from './path-sender.js';
import { View } from './view.js';

const FORGET_EVERY_SECONDS = 60;

export class OnlineGrouping extends Grouping {
  private readonly maps: OnlineMaps;
  /** Own pieces that have not been released. */
  private readonly held = new Set<Piece>();
  private readonly sender = new PathSender(this.own.view, this.views, this.atlas);
  /** These two are in the source's time. */
  private reviewedSeconds = -Infinity;
  private forgotAtSeconds = -Infinity;
  private hasNewMap = false;

  constructor(parts: PeerParts, linking: Linking, notices: Notices) {
    super(parts, linking, notices);
    this.maps = new OnlineMaps(this.camera, this.atlas, this.views, {
      onChange: (other, before, after) => this.onMapChange(other, before, after),
      onFloorPointsReplaced: ({ camera }) => this.warnOfFloorPoints(camera),
      onDoubt: (view) => this.warnUnmapped(view),
    });
    for (const camera of this.views.keys()) {
      const map = super.storedMap(camera);
      if (map) this.maps.restore(camera, map);
    }
  }

  get isGrouped(): boolean {
    return this.held.size === 0;
  }

  get dueSeconds(): number {
    // A live camera reviews by its clock. On a recording, the wait for a neighbour may end by its falling silent.
    return this.held.size > 0 ? Math.floor(this.parts.clock.monotonicSeconds + 1e-6) + 1 : Infinity;
  }

  get heldFromSeconds(): number {
    let seconds = Infinity;
    for (const piece of this.held) if (hasEnded(piece)) seconds = Math.min(seconds, piece.enter);
    return seconds;
  }

  learntMaps(): FloorMap[] {
    return this.maps.stored;
  }

  onSession(neighbour: Neighbour): void {
    if (!this.views.has(neighbour.camera)) return;
    this.views.set(neighbour.camera, new View(neighbour));
    this.maps.onSession(neighbour.camera);
  }

  override stepClock(bySeconds: number, restamp: boolean): void {
    super.stepClock(bySeconds, restamp);
    this.reviewedSeconds += bySeconds;
    this.forgotAtSeconds += bySeconds;
    this.sender.onClockStep();
  }

  work(): void {
    if (!this.own.view.hasPaths) return;
    for (const view of this.views.values()) this.catchUp(view);
    const knownSeconds = this.knownUpToSeconds();
    for (let seconds; (seconds = this.nextReviewSeconds(knownSeconds)) !== undefined;) this.review(seconds);
    this.tellProgress();
  }

  protected override storedMap(camera: string): FloorMap | undefined {
    return this.maps.stored.find(({ cameras }) => cameras.includes(camera));
  }

  protected onMaps(sender: string, camera: string, periods: MapPeriod[]): void {
    this.maps.receive(sender, camera, periods);
  }

  protected onPath(track: Track, rows: Path): void {
    const piece = track.pieces.at(-1)!;
    this.held.add(piece);
    const isMapped = this.mappedViews.length > 0;
    this.sender.sendRows(track, rows, isMapped);
    if (!this.parts.options.liveClock || isMapped) return;
    // With no map, nothing that is waited for could change it.
    this.own.observationFor(piece)!.ungrouped = false;
    if (!track.inView) this.releasePiece(piece);
  }

  /** Sends a neighbour all that it lacks, once it is known to understand and to need it. */
  private catchUp(view: View): void {
    if (view.isSentPaths || !view.neighbour.saidHello) return;
    if (!view.wasToldOfPaths) this.maps.sendAll(view);
    this.tellOfPaths(view);
    if (!view.hasPaths) return;
    const hasFloors = this.parts.options.overlap?.floor !== undefined && view.floor !== undefined;
    if (this.isAdjacent(view) || hasFloors || this.sender.isWithinMaps(view))
      this.sender.start(view, this.reviewedSeconds - LIVE.newMapSeconds);
  }

  /** A recording may be read at any speed, so its neighbours are waited for. Live ones are given a moment. */
  private knownUpToSeconds(): number {
    const { self, options, clock } = this.parts;
    if (options.liveClock) return clock.wallSeconds - LIVE.arrivalSeconds;
    let seconds = self.reportedUpToSeconds;
    for (const view of this.views.values()) {
      const { channel, reportedUpToSeconds } = view.neighbour;
      if (channel!.silent || !(view.isSentPaths || this.isAdjacent(view))) continue;
      seconds = Math.min(
        seconds,
        view.hasPaths ? Math.max(view.pathsUpToSeconds, reportedUpToSeconds) : reportedUpToSeconds,
      );
    }
    return seconds;
  }

  /** Times at which this camera holds nothing are passed over. */
  private nextReviewSeconds(knownSeconds: number): number | undefined {
    let earliestSeconds = Infinity;
    for (const piece of this.held) earliestSeconds = Math.min(earliestSeconds, piece.enter);
    const idleUntilSeconds = Math.floor(Math.min(earliestSeconds, knownSeconds));
    const seconds = Math.max(this.reviewedSeconds + LIVE.reviewSeconds, idleUntilSeconds);
    if (this.held.size === 0 && knownSeconds === Infinity) return undefined;
    return seconds <= knownSeconds && Number.isFinite(seconds) && !this.waitsForPieces(seconds)
      ? seconds
      : undefined;
  }

  /** On a recording, cameras that share ground review in step, so that each sees the others' latest groups. */
  private waitsForPieces(seconds: number): boolean {
    if (this.parts.options.liveClock || this.held.size === 0) return false;
    return this.mappedViews.some(
      (view) =>
        view.isSentPaths &&
        !view.neighbour.channel!.silent &&
        view.piecesUpToSeconds < seconds - 2 * LIVE.reviewSeconds,
    );
  }

  private review(nowSeconds: number): void {
    this.reviewedSeconds = nowSeconds;
    this.updateMaps(nowSeconds - LIVE.cutWaitSeconds);
    const isMapped = this.mappedViews.length > 0;
    const windowSeconds = this.hasNewMap ? LIVE.newMapSeconds : LIVE.windowSeconds;
    const period = { fromSeconds: nowSeconds - windowSeconds, untilSeconds: nowSeconds };
    if (isMapped && (this.held.size > 0 || this.hasNewMap)) this.regroup(period);
    this.hasNewMap = false;
    for (const piece of this.held) {
      const own = this.own.observationFor(piece);
      const isOver =
        hasEnded(piece) && nowSeconds >= piece.leave + (isMapped ? LIVE.decideAfterLeaveSeconds : 0);
      if (own?.ungrouped && (isOver || nowSeconds >= piece.enter + LIVE.decideAfterEntrySeconds)) {
        own.ungrouped = false;
        this.linking.onObserve();
      }
      if (isOver) this.releasePiece(piece);
    }
    if (nowSeconds < this.forgotAtSeconds + FORGET_EVERY_SECONDS) return;
    this.forgotAtSeconds = nowSeconds;
    for (const view of [this.own.view, ...this.views.values()]) view.forget(nowSeconds - LIVE.newMapSeconds);
  }

  /** Only one map is searched for or fitted at a time, so that frames and messages do not wait for them all. */
  private updateMaps(seconds: number): void {
    for (const view of this.views.values()) {
      if (!view.isSentPaths || view.camera < this.camera) continue;
      const given = (): FloorMap | undefined => this.givenMap(view);
      if (this.maps.update(view, this.pairWith(view), seconds, this.isAdjacent(view), given)) return;
    }
  }

  private regroup(period: Period): void {
    const compared = this.neighbourhood(period);
    this.cutTracks(compared, period.untilSeconds);
    const links = this.linkPieces(compared);
    const pieces = this.own.view.piecesIn(period).sort(inEntryOrder);
    const settled: Piece[] = [];
    const open: Piece[] = [];
    for (const piece of pieces) {
      const own = this.own.observationFor(piece);
      // One that has begun a group may yet join another, until it is committed. Only a new map reopens an ended one.
      const mayJoin = own && !own.parent && (own.held || this.hasNewMap);
      const isOpen = own && !own.final && !own.claimed && (own.ungrouped || mayJoin);
      (isOpen ? open : settled).push(piece);
      const parent = own?.parent && this.pieceOf(own.parent);
      if (!isOpen) this.setGroup(piece, parent?.group ?? piece.group ?? piece.id, piece.barred);
    }
    for (const piece of open) {
      this.join(piece, this.own.observationFor(piece)!, chooseGroup(piece, links.get(piece), settled));
      settled.push(piece);
    }
    this.linking.onObserve();
    const lastUntilSeconds = period.untilSeconds - LIVE.decideAfterLeaveSeconds;
    // The window is widened, so that no piece at its edge seems the last of its group for want of the others.
    const around = { fromSeconds: period.fromSeconds - SEARCH.mostOffsetSeconds, untilSeconds: Infinity };
    this.markOutlasted(
      pieces.filter(({ leave }) => leave <= lastUntilSeconds),
      around,
    );
  }

  private cutTracks(compared: Neighbourhood, nowSeconds: number): void {
    const latestSeconds = nowSeconds - LIVE.cutWaitSeconds;
    const recent = compared.linkPieces(nowSeconds - LIVE.driftSeconds);
    for (const piece of [...this.held]) {
      if (piece.untilSeconds < Infinity || piece.enter > nowSeconds) continue;
      const found = compared.cutsOf(piece).find((seconds) => seconds >= nowSeconds - LIVE.latestCutSeconds);
      const seconds = found ?? (this.hasDrifted(piece, recent) ? latestSeconds : Infinity);
      const next = seconds <= latestSeconds ? this.own.cut(piece.track, seconds) : undefined;
      if (!next) continue;
      this.held.add(next);
      this.sendPiece(piece);
      this.sendPiece(next);
    }
  }

  /** Whether a piece whose group is fixed has lately been with another group only. A cut then lets it join that one. */
  private hasDrifted(piece: Piece, recent: ReturnType<Neighbourhood['linkPieces']>): boolean {
    const own = this.own.observationFor(piece);
    if (!own?.inView || own.ungrouped || !(own.final || own.parent)) return false;
    const links = recent.get(piece) ?? [];
    const ownTotal = votesOf(earlierLinks(piece, links)).get(piece.group!)?.total ?? 0;
    const inPicture = this.own.view.piecesIn({
      fromSeconds: this.reviewedSeconds - LIVE.cutWaitSeconds,
      untilSeconds: Infinity,
    });
    const { parent, margin } = chooseGroup(piece, links, inPicture);
    return (
      parent !== undefined && parent.group !== piece.group && ownTotal <= 0 && margin >= LIVE.driftEvidence
    );
  }

  private releasePiece(piece: Piece): void {
    this.held.delete(piece);
    const own = this.own.observationFor(piece);
    if (own) this.release(own, this.own.finished(piece));
    this.linking.onObserve();
    if (this.parts.self.ended && this.held.size === 0)
      for (const neighbour of this.parts.neighbours) neighbour.channel!.sendProgressSoon();
  }

  /** Live neighbours go by their clocks, and need not be told. */
  private tellProgress(): void {
    const { self, options } = this.parts;
    if (options.liveClock) return;
    const pathsUpToSeconds = Math.floor(self.reportedUpToSeconds);
    let earliestSeconds = pathsUpToSeconds;
    for (const piece of this.held) earliestSeconds = Math.min(earliestSeconds, Math.floor(piece.enter));
    const piecesUpToSeconds = Math.max(this.reviewedSeconds, earliestSeconds - LIVE.reviewSeconds);
    this.sender.tellProgress(pathsUpToSeconds, piecesUpToSeconds);
  }

  private onMapChange(other: string, before: FloorMap | undefined, after: FloorMap | undefined): void {
    this.parts.onLearnt();
    this.hasNewMap ||= !before;
    if (!after && this.camera < other) {
      this.unmapped.add(other);
      this.notices.warn(
        `The map between "${this.camera}" and "${other}" has stopped fitting. If a camera was moved, a new one will be learnt.`,
      );
    }
    if (isWalked(before) === isWalked(after)) return;
    this.parts.options.costs.noteOverlap?.(other);
    this.linking.onCostsChanged();
    if (isWalked(after))
      this.notices.inform(`"${this.camera}" and "${other}" see the same ground, and their map is in use.`);
  }
}

function hasEnded({ track, untilSeconds }: Piece): boolean {
  return !track.inView || untilSeconds < Infinity;
}
