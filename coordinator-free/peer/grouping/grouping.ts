// The stage before linking across gaps, for cameras that see the same ground: their tracks are cut where they jump, and
// the pieces that are one person's at one time become a group. This is what its batch and online forms share.
import type { FloorMap, MapPeriod } from '../../../protocol/floor-map.js';
import type { Observation } from '../../../protocol/observation.js';
import type { Path } from '../../../protocol/path.js';
import type { PeerRecord } from '../../../protocol/peer-message.js';
import type { CameraPair } from '../../overlap/camera-pair.js';
import { isWalked, mapFromFloors } from '../../overlap/floor-points.js';
import { type Choice, confidenceOf, lastPieces } from '../../overlap/groups.js';
import { Neighbourhood } from '../../overlap/neighbourhood.js';
import type { PieceLink } from '../../overlap/pair-matching.js';
import type { MappedGround } from '../../overlap/short-gap-costs.js';
import type { Period, Piece, Track } from '../../overlap/track.js';
import { type Views, viewsFrom } from '../../overlap/views.js';
import type { Linking, PeerParts } from '../linking.js';
import type { Neighbour } from '../neighbour.js';
import type { Notices } from '../notices.js';
import type { OwnObservation } from '../observations.js';
import type { Certificate } from '../../solver/certificate.js';
import { Atlas, pairOf } from './atlas.js';
import { OwnTracks } from './own-tracks.js';
import { View } from './view.js';

/** One camera's part. The energy is minus the evidence within groups, and is known only in batch mode. */
export interface GroupingResult extends Certificate {
  /** Of the pairs in which this camera is the first. */
  maps: FloorMap[];
  /** Those that seem to overlap, and have no map. */
  unmapped: FloorMap['cameras'][];
}

const NO_ROWS = new Float64Array(0);

export abstract class Grouping implements MappedGround {
  /** No finished observation is still being cut or matched. */
  abstract readonly isGrouped: boolean;
  /** On the monotonic clock. */
  abstract readonly dueSeconds: number;
  /** The neighbours have every finished observation that entered before this. */
  abstract readonly heldFromSeconds: number;
  protected readonly camera: string;
  protected readonly own: OwnTracks;
  /** The neighbours', by name. */
  protected readonly views = new Map<string, View>();
  protected readonly atlas = new Atlas();
  protected readonly certificate: Certificate = { energy: 0, lowerBound: 0 };
  protected readonly unmapped = new Set<string>();
  /** The cameras with which some piece has been matched. */
  private readonly matched = new Set<string>();
  private ended: Observation[] = [];

  constructor(
    protected readonly parts: PeerParts,
    protected readonly linking: Linking,
    protected readonly notices: Notices,
  ) {
    this.camera = parts.options.camera;
    this.own = new OwnTracks(new View(parts.self), parts.ledger);
    for (const neighbour of parts.neighbours) this.views.set(neighbour.camera, new View(neighbour));
  }

  abstract work(): void;
  abstract onSession(neighbour: Neighbour): void;
  abstract learntMaps(): FloorMap[];
  protected abstract onPath(track: Track, rows: Path): void;
  protected abstract onMaps(sender: string, camera: string, periods: MapPeriod[]): void;

  observe(observation: Observation, inView: boolean): void {
    const { ledger, options } = this.parts;
    const { path = NO_ROWS, ...withoutPath } = observation;
    const whole = observation.path ? withoutPath : observation;
    const mayOverlap = options.linking.overlap && options.neighbours.length > 0;
    const noted = mayOverlap ? this.own.note(whole, path, inView) : undefined;
    if (noted) {
      ledger.inPicture.isStrict = this.own.view.hasPaths = true;
      return this.onPath(noted.track, noted.rows);
    }
    const own = ledger.observe(whole, inView);
    if (!inView) this.release(own, observation);
  }

  /** Ends the observations that are still in view. */
  endSource(): void {
    for (const whole of this.own.inView()) this.observe(whole, false);
    for (const own of this.parts.ledger.observations.values())
      if (own.inView) this.observe(own.stamped, false);
  }

  addNeighbour(neighbour: Neighbour): void {
    this.views.set(neighbour.camera, new View(neighbour));
  }

  /** Only one that it has no map with. */
  removeNeighbour({ camera }: Neighbour): void {
    this.views.delete(camera);
    this.unmapped.delete(camera);
  }

  hasMapWith(camera: string): boolean {
    return this.storedMap(camera) !== undefined;
  }

  stepClock(bySeconds: number, restamp: boolean): void {
    this.own.stepClock(bySeconds, restamp);
  }

  /** Says whether the record was one of grouping's. `aheadSeconds` corrects the sender's clock. */
  receive(from: Neighbour, record: PeerRecord, aheadSeconds: number): boolean {
    const view = this.views.get(from.camera);
    if (!view) return false;
    if (record.kind === 'view') Object.assign(view, { hasPaths: true, floor: record.floor });
    else if (record.kind === 'path')
      view.notePath({ ...record, enter: record.enter - aheadSeconds, leave: record.leave - aheadSeconds });
    else if (record.kind === 'piece') view.notePiece(record);
    else if (record.kind === 'maps') this.onMaps(from.camera, record.camera, record.periods);
    else if (record.kind === 'stageDone') view.stagesDone++;
    else if (record.kind === 'reviewed') {
      view.pathsUpToSeconds = record.pathsUpToSeconds - aheadSeconds;
      view.piecesUpToSeconds = record.piecesUpToSeconds - aheadSeconds;
    } else return false;
    return true;
  }

  takeEnded(): Observation[] {
    const { ended } = this;
    this.ended = [];
    return ended;
  }

  result(): GroupingResult {
    const { camera, atlas } = this;
    return {
      ...this.certificate,
      maps: atlas
        .partnersOf(camera)
        .filter((other) => camera < other && (this.matched.has(other) || isWalked(atlas.at(camera, other))))
        .map((other) => atlas.at(camera, other)!),
      unmapped: [...this.unmapped]
        .filter((other) => !atlas.has(camera, other))
        .map((other) => pairOf(camera, other)),
    };
  }

  viewsOf(camera: string, seconds?: number): Views | undefined {
    if (!this.own.view.hasPaths) return undefined;
    for (const other of camera === this.camera ? this.atlas.partnersOf(camera) : [camera]) {
      const map = this.atlas.at(this.camera, other, seconds);
      const views = map && isWalked(map) && viewsFrom(this.camera, map);
      if (views) return other === camera ? views : { ...views, other: views.own, aheadSeconds: 0 };
    }
    return undefined;
  }

  pieceOf({ camera, id }: Pick<Observation, 'camera' | 'id'>): Piece | undefined {
    return (camera === this.camera ? this.own.view : this.views.get(camera))?.pieces.get(id);
  }

  /** The neighbours that this camera has a map with, in sorted order. */
  protected get mappedViews(): View[] {
    return this.atlas.partnersOf(this.camera).flatMap((camera) => this.views.get(camera) ?? []);
  }

  protected isAdjacent({ camera }: View): boolean {
    return this.parts.options.overlap?.adjacent?.includes(camera) ?? true;
  }

  protected pairWith(view: View): CameraPair {
    return { cameras: [this.camera, view.camera], tracks: [this.own.view.tracks, view.tracks] };
  }

  protected storedMap(camera: string): FloorMap | undefined {
    const [first, second] = pairOf(this.camera, camera);
    return this.parts.options.overlap?.maps?.findLast(
      ({ cameras }) => cameras[0] === first && cameras[1] === second,
    );
  }

  /** Floor points come first. A stored map that came from other points, or from none, gives them only its offset and walks. */
  protected givenMap(view: View): FloorMap | undefined {
    const [floor, stored] = [this.parts.options.overlap?.floor, this.storedMap(view.camera)];
    if (!floor || !view.floor) return stored?.source === 'learnt' ? stored : undefined;
    const map = mapFromFloors([this.camera, view.camera], floor, view.floor);
    return map && { ...map, offsetSeconds: stored?.offsetSeconds ?? 0, walks: stored?.walks ?? 0 };
  }

  protected tellOfPaths(view: View): void {
    if (!view.wasToldOfPaths) view.neighbour.send({ kind: 'view', floor: this.parts.options.overlap?.floor });
    view.wasToldOfPaths = true;
  }

  protected neighbourhood(period: Period): Neighbourhood {
    const others = this.mappedViews.map(({ camera, tracks }) => ({
      tracks,
      maps: this.atlas.mapsIn(this.camera, camera, period),
    }));
    return new Neighbourhood(this.own.view.tracks, others, period);
  }

  protected linkPieces(compared: Neighbourhood): Map<Piece, PieceLink[]> {
    const links = compared.linkPieces();
    for (const ofPiece of links.values())
      for (const { other, margin } of ofPiece) if (margin > 0) this.matched.add(other.track.camera);
    return links;
  }

  protected sendPiece(piece: Piece): void {
    for (const view of this.views.values()) if (view.isSentPaths) view.sendPiece(piece);
  }

  protected join(piece: Piece, own: OwnObservation, choice: Choice): void {
    const { barred, margin } = choice;
    own.parentConfidence = confidenceOf(margin);
    const parent =
      own.parentConfidence >= (this.parts.options.linking.minConfidence ?? 0) ? choice.parent : undefined;
    own.parent = parent && { camera: parent.track.camera, id: parent.id };
    this.setGroup(piece, parent?.group ?? piece.id, barred);
    this.mark(own, parent !== undefined, own.stamped.outlasted ?? false);
  }

  protected setGroup(piece: Piece, group: string, barred: boolean): void {
    if (piece.group === group && piece.barred === barred) return;
    Object.assign(piece, { group, barred });
    this.sendPiece(piece);
  }

  /** Marks the own pieces in the period that another of their group outlasts. */
  protected markOutlasted(pieces: readonly Piece[], period: Period): void {
    const lasts = lastPieces(
      [this.own.view, ...this.mappedViews].map((view) => ({
        pieces: view.piecesIn(period),
        aheadSeconds: this.viewsOf(view.camera)?.aheadSeconds ?? 0,
      })),
    );
    for (const piece of pieces) {
      const own = this.own.observationFor(piece);
      const last = lasts.get(piece.group!) ?? piece;
      if (own && !own.inView && !own.successor) this.mark(own, own.stamped.joined ?? false, last !== piece);
    }
  }

  /** From here on the observation is open to links across gaps. */
  protected release(own: OwnObservation, finished: Observation): void {
    own.held = false;
    this.ended.push(finished);
    for (const neighbour of this.parts.everyone) neighbour.sendObservation(own);
  }

  protected warnUnmapped({ camera }: View): void {
    if (this.unmapped.has(camera)) return;
    this.unmapped.add(camera);
    this.notices.warn(
      `"${this.camera}" and "${camera}" seem to see the same ground, but no map between them could be learnt, so people ` +
        'there may be counted twice. Let several people walk across it in different directions, or give both cameras floor points.',
    );
  }

  protected warnOfFloorPoints(camera: string): void {
    this.notices.warn(
      `People contradict the floor points of "${this.camera}" and "${camera}", so a map was learnt instead. One of the two ` +
        'was moved, or its points are wrong, and so are its positions in metres. Measure them again.',
    );
  }

  private mark(own: OwnObservation, joined: boolean, outlasted: boolean): void {
    if (!this.parts.ledger.mark(own, joined, outlasted)) return;
    if (outlasted) this.parts.candidates.closeOut(own);
    this.linking.onObserve();
    if (!own.held) for (const neighbour of this.parts.everyone) neighbour.sendObservation(own);
  }
}
