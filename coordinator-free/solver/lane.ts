import { MoveReader, MoveWriter } from '../../protocol/moves.js';
import type { LinkGraph } from './link-graph.js';
import type { Method } from './method.js';

/** In `unsaid`. */
const UNSAID = 1;
/** In `moving`. */
const MOVING = 2;
const TO_INTRODUCE = 4;
/** One end or the other introduced it in this exchange. */
const INTRODUCED = 8;
const MAX_RECORD_BYTES = 200_000;

const writer = new MoveWriter();
const reader = new MoveReader();

/**
 * The links between this camera and one other (or itself). In an exchange each camera sends the wishes that
 * changed, and then both make the same update, so their multipliers cancel without ever being sent.
 */
export class Lane {
  /** It has no exchange in this round, so what it last told still stands. */
  dozing = false;
  /** Whether any link was mentioned in the last exchange. */
  stirred = false;
  private mentioned = false;
  private readonly endsByKey = new Map<number, number>();
  private readonly unsaid: number[] = [];
  private readonly moving: number[] = [];

  constructor(private readonly graph: LinkGraph) {}

  get size(): number {
    return this.endsByKey.size;
  }

  /** Another exchange would change nothing. */
  get still(): boolean {
    return this.unsaid.length === 0 && this.moving.length === 0;
  }

  ends(): IterableIterator<number> {
    return this.endsByKey.values();
  }

  endOf(key: number): number | undefined {
    return this.endsByKey.get(key);
  }

  isStill(end: number): boolean {
    return this.graph.flags[end] === 0 && this.graph.columns.heardScale[end] > 0;
  }

  attach(end: number): void {
    this.endsByKey.set(this.graph.columns.key[end], end);
  }

  detach(end: number): void {
    const { flags, columns } = this.graph;
    this.endsByKey.delete(columns.key[end]);
    if (flags[end] & UNSAID) this.unsaid.splice(this.unsaid.lastIndexOf(end), 1);
    if (flags[end] & MOVING) this.moving.splice(this.moving.lastIndexOf(end), 1);
  }

  /** Has both ends restart the link's step sizes. */
  introduce(end: number): void {
    this.graph.flags[end] |= TO_INTRODUCE;
    this.mention(end);
  }

  mention(end: number): void {
    const { flags } = this.graph;
    if (!(flags[end] & UNSAID)) this.unsaid.push(end);
    flags[end] |= UNSAID;
  }

  /** This camera's half of an exchange. All but the last part go to `overflow`. */
  write(method: Method, overflow: (moves: Uint8Array) => void): Uint8Array {
    const { flags, columns } = this.graph;
    const { key, wish, told, toldScale } = columns;
    let kept = 0;
    for (const end of this.unsaid) {
      const introducing = (flags[end] & TO_INTRODUCE) !== 0;
      const held = wish[end] > 0.5 && this.isPromisedElsewhere(end);
      const value = held ? 0.5 : Math.fround(wish[end]);
      flags[end] &= ~(held ? TO_INTRODUCE : UNSAID | TO_INTRODUCE);
      if (held) this.unsaid[kept++] = end;
      if (introducing) toldScale[end] = method.scaleOf(end);
      else if (told[end] === value) continue;
      told[end] = value;
      writer.add(key[end], told[end], introducing ? toldScale[end] : 0);
      this.move(end, introducing);
      if (writer.length > MAX_RECORD_BYTES) overflow(writer.take());
    }
    this.unsaid.length = kept;
    return writer.take();
  }

  /** The other camera's half, or a part of it. A link that was dropped meanwhile is passed over. */
  read(moves: Uint8Array): void {
    const { heard, heardScale } = this.graph.columns;
    for (reader.open(moves); reader.next();) {
      const end = this.endsByKey.get(otherKey(reader.key));
      if (end === undefined) continue;
      heard[end] = Math.min(1, Math.max(0, reader.value));
      if (reader.scale > 0) heardScale[end] = reader.scale;
      this.move(end, reader.scale > 0);
    }
  }

  /** Ends an exchange, once both halves are known. */
  settle(method: Method): void {
    const { graph, moving } = this;
    const { flags, columns } = graph;
    let kept = 0;
    for (const end of moving) {
      const introduced = (flags[end] & INTRODUCED) !== 0;
      flags[end] &= ~INTRODUCED;
      const known = columns.toldScale[end] > 0 && columns.heardScale[end] > 0;
      if (known && method.update(end, introduced)) moving[kept++] = end;
      else flags[end] &= ~MOVING;
    }
    moving.length = kept;
    this.stirred = this.mentioned;
    this.mentioned = false;
  }

  /** For local moves: sends any number about any link. Zeros are left out. */
  writeValues(values: Float64Array, overflow: (moves: Uint8Array) => void): Uint8Array {
    for (const [key, end] of this.endsByKey) {
      if (values[end] !== 0) writer.add(key, values[end]);
      if (writer.length > MAX_RECORD_BYTES) overflow(writer.take());
    }
    return writer.take();
  }

  readValues(moves: Uint8Array, values: Float64Array): void {
    for (reader.open(moves); reader.next();) {
      const end = this.endsByKey.get(otherKey(reader.key));
      if (end !== undefined) values[end] = reader.value;
    }
  }

  /** To stay feasible, a side that wants a link on a dozing lane may want no other until it can say so. */
  private isPromisedElsewhere(end: number): boolean {
    const { nodeOf, laneOf, columns } = this.graph;
    if (columns.told[end] > 0.5) return false;
    const rivals = nodeOf[end].ends[this.graph.sideOf(end)];
    return rivals.some((rival) => columns.told[rival] > 0.5 && laneOf[rival].dozing);
  }

  private move(end: number, introduced: boolean): void {
    const { flags } = this.graph;
    this.mentioned = true;
    if (!(flags[end] & MOVING)) this.moving.push(end);
    flags[end] |= MOVING | (introduced ? INTRODUCED : 0);
  }
}

function otherKey(key: number): number {
  return key % 2 === 0 ? key + 1 : key - 1;
}
