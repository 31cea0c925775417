import { UpdateReader, UpdateWriter } from '../../protocol/primal-updates.js';
import type { CopyOwner, LinkGraph } from './link-graph.js';
import type { Method } from './method.js';

// A copy's flags.
/** It is in `unsent`. */
const UNSENT = 1;
/** It is in `updating`. */
const UPDATING = 2;
/** The next message must restart it. */
const TO_RESTART = 4;
/** One of its two cameras restarted it in this exchange. */
const RESTARTED = 8;
const MAX_RECORD_BYTES = 200_000;
/** An offer to look ahead is an update for a key that no link has, which a released camera passes over. */
const OFFER_KEY = 2 ** 32;

const writer = new UpdateWriter();
const reader = new UpdateReader();

/**
 * The links between this camera and one other, or itself. In an exchange each camera sends the primal variables
 * that changed. Both then make the same multiplier update with opposite signs, so multipliers need not be sent.
 */
export class CommonLinks implements CopyOwner {
  /** There is no exchange in this round, so what was last sent still stands. */
  skipsRound = false;
  /** The last exchange carried an update, in either direction. */
  wasActive = false;
  /** The other camera has offered to look ahead. */
  hasOffered = false;
  private offerUnsent = false;
  private isActive = false;
  private readonly copiesByKey = new Map<number, number>();
  /** Copies whose primal variable must be sent, and copies whose multiplier must be updated. */
  private readonly unsent: number[] = [];
  private readonly updating: number[] = [];

  constructor(private readonly graph: LinkGraph) {}

  get size(): number {
    return this.copiesByKey.size;
  }

  /** Another exchange would change nothing. */
  get converged(): boolean {
    return this.unsent.length === 0 && this.updating.length === 0;
  }

  copies(): IterableIterator<number> {
    return this.copiesByKey.values();
  }

  copyOf(key: number): number | undefined {
    return this.copiesByKey.get(key);
  }

  /** This camera's copy of the link that the other camera names by `key`. */
  copyOpposite(key: number): number | undefined {
    return this.copiesByKey.get(key % 2 === 0 ? key + 1 : key - 1);
  }

  /** Both cameras have started the link. */
  isKnownToBoth(copy: number): boolean {
    const { sentScale, receivedScale } = this.graph.columns;
    return sentScale[copy] > 0 && receivedScale[copy] > 0;
  }

  offerToLookAhead(): void {
    this.offerUnsent = true;
  }

  /** Has the next exchange update every multiplier. Both cameras must ask for it. */
  updateAll(): void {
    for (const copy of this.copies()) this.markUpdating(copy, false);
  }

  hasConverged(copy: number): boolean {
    return this.graph.flags[copy] === 0 && this.graph.columns.receivedScale[copy] > 0;
  }

  attach(copy: number): void {
    this.copiesByKey.set(this.graph.columns.key[copy], copy);
  }

  detach(copy: number): void {
    const { flags, columns } = this.graph;
    this.copiesByKey.delete(columns.key[copy]);
    if (flags[copy] & UNSENT) this.unsent.splice(this.unsent.lastIndexOf(copy), 1);
    if (flags[copy] & UPDATING) this.updating.splice(this.updating.lastIndexOf(copy), 1);
  }

  /** Has both cameras start the link's penalty afresh. */
  restart(copy: number): void {
    this.graph.flags[copy] |= TO_RESTART;
    this.markUnsent(copy);
  }

  markUnsent(copy: number): void {
    const { flags } = this.graph;
    if (!(flags[copy] & UNSENT)) this.unsent.push(copy);
    flags[copy] |= UNSENT;
  }

  /** This camera's half of an exchange. If it is too long for one record, the first parts go to `sendPart`. */
  write(method: Method, sendPart: (updates: Uint8Array) => void): Uint8Array {
    const { flags, columns } = this.graph;
    const { key, primal, sent, sentScale } = columns;
    let kept = 0;
    for (const copy of this.unsent) {
      const restarting = (flags[copy] & TO_RESTART) !== 0;
      const heldBack = primal[copy] > 0.5 && this.hasRivalThatCannotBeWithdrawn(copy);
      const value = heldBack ? 0.5 : Math.fround(primal[copy]);
      flags[copy] &= ~(heldBack ? TO_RESTART : UNSENT | TO_RESTART);
      if (heldBack) this.unsent[kept++] = copy;
      if (restarting) sentScale[copy] = method.scaleOf(copy);
      else if (sent[copy] === value) continue;
      sent[copy] = value;
      writer.add(key[copy], sent[copy], restarting ? sentScale[copy] : 0);
      this.markUpdating(copy, restarting);
      if (writer.length > MAX_RECORD_BYTES) sendPart(writer.take());
    }
    this.unsent.length = kept;
    if (this.offerUnsent) writer.add(OFFER_KEY, 1);
    this.offerUnsent = false;
    return writer.take();
  }

  /** The other camera's half, or a part of it. A link that was dropped meanwhile is passed over. */
  read(updates: Uint8Array): void {
    const { received, receivedScale } = this.graph.columns;
    for (reader.open(updates); reader.next();) {
      if (reader.key === OFFER_KEY) this.hasOffered = true;
      const copy = this.copyOpposite(reader.key);
      if (copy === undefined) continue;
      received[copy] = Math.min(1, Math.max(0, reader.value));
      if (reader.scale > 0) receivedScale[copy] = reader.scale;
      this.markUpdating(copy, reader.scale > 0);
    }
  }

  /** Ends an exchange, once both halves are known. */
  updateMultipliers(method: Pick<Method, 'updateMultiplier'>): void {
    const { graph, updating } = this;
    const { flags } = graph;
    let kept = 0;
    for (const copy of updating) {
      const restarted = (flags[copy] & RESTARTED) !== 0;
      flags[copy] &= ~RESTARTED;
      if (this.isKnownToBoth(copy) && method.updateMultiplier(copy, restarted)) updating[kept++] = copy;
      else flags[copy] &= ~UPDATING;
    }
    updating.length = kept;
    this.wasActive = this.isActive;
    this.isActive = false;
  }

  /** For the local search: sends any number about any link. Zeros are left out. */
  writeValues(values: Float64Array, sendPart: (updates: Uint8Array) => void): Uint8Array {
    for (const [key, copy] of this.copiesByKey) {
      if (values[copy] !== 0) writer.add(key, values[copy]);
      if (writer.length > MAX_RECORD_BYTES) sendPart(writer.take());
    }
    return writer.take();
  }

  readValues(updates: Uint8Array, values: Float64Array): void {
    for (reader.open(updates); reader.next();) {
      const copy = this.copyOpposite(reader.key);
      if (copy !== undefined) values[copy] = reader.value;
    }
  }

  /**
   * A neighbour that skips this round still believes what it was last sent. If that took a rival link,
   * taking this one as well could give the observation two predecessors or two successors.
   */
  private hasRivalThatCannotBeWithdrawn(copy: number): boolean {
    const { subproblemOf, ownerOf, columns } = this.graph;
    if (columns.sent[copy] > 0.5) return false;
    const rivals = subproblemOf[copy].copies[this.graph.sideOf(copy)];
    return rivals.some((rival) => columns.sent[rival] > 0.5 && ownerOf[rival].skipsRound);
  }

  private markUpdating(copy: number, restarted: boolean): void {
    const { flags } = this.graph;
    this.isActive = true;
    if (!(flags[copy] & UPDATING)) this.updating.push(copy);
    flags[copy] |= UPDATING | (restarted ? RESTARTED : 0);
  }
}
