// An export's rows, packed into columns of numbers. Each id is held once, however many rows name it.
import { compareText } from '../../files/names.js';
import type { RowsInOrder } from '../../files/rows-in-order.js';
import type { Summary } from '../../files/summary.js';
import { InputError } from '../../protocol/input-error.js';
import type { IdentityRow, Observation } from '../../protocol/observation.js';
import type { HistoryRow } from '../../protocol/questions.js';

/** About 1.5 GB, and well within the 2^24 keys that a Map can have. */
const MAX_IDS = 10_000_000;

/** The columns of `reals` and of `wholes`. A camera or an id is held as its number, from 1. So 0 means none. */
const [ENTER, LEAVE, CONFIDENCE, REALS] = [0, 1, 2, 3];
const [CAMERA, IDENTITY, PREVIOUS, ALONGSIDE, LINE, FLAGS, WHOLES] = [0, 1, 2, 3, 4, 5, 6];
const [IS_PROVISIONAL, IS_HANDOVER, IS_CUT, IS_FOLLOWED] = [1, 2, 4, 8];

/** Call `put` for each row and then `finish`, before reading any. */
export class PackedRows implements RowsInOrder {
  private readonly numbers = new Map<string, number>();
  private readonly ids = [''];
  /** By the number of the row's id. An id from before the period has a number, and no camera. */
  private reals = new Float64Array(1024 * REALS);
  private wholes = new Uint32Array(1024 * WHOLES);
  /** As JSON, what `observationOf` gives beyond the row. */
  private readonly extras = new Map<number, string>();
  private order = new Uint32Array();

  constructor(private readonly cameras: readonly { name: string; hasFloor: boolean }[]) {}

  get length(): number {
    return this.order.length;
  }

  /** A later row of one observation replaces the earlier. `line` is where the whole observation is kept. */
  put(row: HistoryRow, cameraIndex: number, line: number): void {
    const { name, hasFloor } = this.cameras[cameraIndex];
    const { id, enter, leave, enterBox, leaveBox, cutFrom, zoneStays } =
      row.observation as unknown as Observation;
    const number = this.numberOf(id);
    const identity = this.numberOf(row.identity);
    const previous = this.numberOf(row.previous);
    const alongside = this.numberOf(row.alongside);
    const { reals, wholes } = this;
    const [real, whole] = [REALS * number, WHOLES * number];
    const owner = this.cameras[wholes[whole + CAMERA] - 1]?.name ?? name;
    if (owner !== name) throw new Error(`It has an observation with the id of one of "${owner}".`);
    reals[real + ENTER] = enter;
    reals[real + LEAVE] = leave;
    reals[real + CONFIDENCE] = row.confidence ?? NaN;
    wholes[whole + CAMERA] = cameraIndex + 1;
    wholes[whole + IDENTITY] = identity;
    wholes[whole + PREVIOUS] = previous;
    wholes[whole + ALONGSIDE] = alongside;
    wholes[whole + LINE] = line;
    wholes[whole + FLAGS] =
      (row.final ? 0 : IS_PROVISIONAL) |
      ((row.previousCamera ?? name) === name ? 0 : IS_HANDOVER) |
      (cutFrom === undefined ? 0 : IS_CUT);
    if (hasFloor) this.extras.set(number, JSON.stringify({ enterBox, leaveBox, zoneStays }));
    else if (zoneStays) this.extras.set(number, JSON.stringify({ zoneStays }));
    else this.extras.delete(number);
  }

  /** Sorts the rows, and gives the first of each group its `alongside`, as `withAlongside` does. */
  finish(): void {
    const { reals, wholes, ids } = this;
    this.order = Uint32Array.from(ids.keys())
      .filter((number) => wholes[WHOLES * number + CAMERA] > 0)
      .sort(
        (a, b) =>
          reals[REALS * a + ENTER] - reals[REALS * b + ENTER] ||
          reals[REALS * a + LEAVE] - reals[REALS * b + LEAVE] ||
          compareText(ids[a], ids[b]),
      );
    for (const follower of this.order) {
      const first = wholes[WHOLES * follower + ALONGSIDE];
      if (!first || wholes[WHOLES * follower + FLAGS] & IS_FOLLOWED || wholes[WHOLES * first + ALONGSIDE])
        continue;
      wholes[WHOLES * first + ALONGSIDE] = follower;
      wholes[WHOLES * first + FLAGS] |= IS_FOLLOWED;
      if (!wholes[WHOLES * first + PREVIOUS] && Number.isNaN(reals[REALS * first + CONFIDENCE]))
        reals[REALS * first + CONFIDENCE] = reals[REALS * follower + CONFIDENCE];
    }
  }

  *[Symbol.iterator](): Generator<IdentityRow> {
    for (let at = 0; at < this.order.length; at++) yield this.rowAt(this.order[at]);
  }

  rowOf(id: string): IdentityRow | undefined {
    const number = this.numbers.get(id) ?? 0;
    return this.wholes[WHOLES * number + CAMERA] > 0 ? this.rowAt(number) : undefined;
  }

  observationOf(id: string): Observation | undefined {
    const extra = this.extras.size > 0 ? this.extras.get(this.numbers.get(id) ?? 0) : undefined;
    if (extra === undefined) return undefined;
    const { camera, enter, leave } = this.rowOf(id)!;
    return Object.assign(JSON.parse(extra) as object, { id, camera, enter, leave });
  }

  /** In the order of the rows. */
  lines(): Uint32Array {
    return this.order.map((number) => this.wholes[WHOLES * number + LINE]);
  }

  counts(): Required<Summary['counts']> & { provisional: number } {
    const { wholes, order } = this;
    const count = (column: number, bits = ~0): number =>
      order.reduce((sum, number) => sum + Number((wholes[WHOLES * number + column] & bits) !== 0), 0);
    const isIdentity = new Uint8Array(this.ids.length);
    for (const number of order) isIdentity[wholes[WHOLES * number + IDENTITY]] = 1;
    return {
      observations: order.length,
      identities: isIdentity.reduce((sum, one) => sum + one, 0),
      links: count(PREVIOUS),
      handovers: count(FLAGS, IS_HANDOVER),
      alongside: count(ALONGSIDE),
      cuts: count(FLAGS, IS_CUT),
      provisional: count(FLAGS, IS_PROVISIONAL),
    };
  }

  private rowAt(number: number): IdentityRow {
    const { reals, wholes, ids } = this;
    const real = REALS * number;
    const whole = WHOLES * number;
    const confidence = reals[real + CONFIDENCE];
    return {
      observation: ids[number],
      camera: this.cameras[wholes[whole + CAMERA] - 1].name,
      enter: reals[real + ENTER],
      leave: reals[real + LEAVE],
      identity: ids[wholes[whole + IDENTITY]],
      previous: ids[wholes[whole + PREVIOUS]] || null,
      alongside: ids[wholes[whole + ALONGSIDE]] || null,
      confidence: Number.isNaN(confidence) ? null : confidence,
    };
  }

  private numberOf(id: string | undefined): number {
    if (id === undefined) return 0;
    const known = this.numbers.get(id);
    if (known !== undefined) return known;
    const number = this.ids.push(id) - 1;
    if (number > MAX_IDS)
      throw new InputError(`An export takes up to ${MAX_IDS} observations. Shorten it with --from and --to.`);
    this.numbers.set(id, number);
    if (REALS * number < this.reals.length) return number;
    const [reals, wholes] = [
      new Float64Array(2 * this.reals.length),
      new Uint32Array(2 * this.wholes.length),
    ];
    reals.set(this.reals);
    wholes.set(this.wholes);
    [this.reals, this.wholes] = [reals, wholes];
    return number;
  }
}
