// The store of an agent with a state folder. Its `facts` table holds single values, by name, as JSON.
import type Database from 'libsql';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError, messageOf } from '../../protocol/input-error.js';
import type { Notify } from '../../protocol/notify.js';
import type { HistoryPage, HistoryQuestion } from '../../protocol/questions.js';
import { EARLIEST_PLAUSIBLE_SECONDS } from '../../protocol/wall-clock.js';
import { fileBytes, freeBytes, Reserve } from './disk-space.js';
import { eraseRows, rewriteFiles } from './erasure.js';
import { deleteOutside, emptyLog, shrink } from './expiry.js';
import { HistoryReader } from './history.js';
import {
  explainFailure,
  firstValue,
  lockFolder,
  openDatabase,
  openInMemory,
  STORE_FILE,
} from './open-database.js';
import { fromRow, OBSERVATION_COLUMNS, ownerSchema, type StoreOwner, toRow } from './schema.js';
import {
  type Changes,
  type Extent,
  nextIncarnation,
  type OutboxEntry,
  type Recovered,
  restampEvent,
  START,
  type Store,
  type TimeRange,
} from './store.js';

/** Final observations handed back to the peer at a start. Older ones can no longer get a successor. */
const RECOVERED_FINALS = 10_000;

const positionSchema = z.object({
  seconds: z.number().nullable(),
  ended: z.boolean(),
  nextObservationNumber: z.int(),
});

const periodsSchema = z.array(
  z.object({ endSeconds: z.number(), correctedEndSeconds: z.number(), ageSeconds: z.number() }),
);

/** One camera's observations, grants, identities and outbox, in a SQLite file. */
export class SqliteStore implements Store {
  private readonly path: string;
  private readonly unlock?: () => void;
  private readonly reserve?: Reserve;
  private database?: Database.Database;
  private readonly statements = new Map<string, Database.Statement<unknown[]>>();
  private reader?: HistoryReader;
  private rowsDeleted = 0;

  /** With no folder it is kept in memory, for a simulated agent. */
  constructor(
    private readonly folder: string | undefined,
    private readonly owner: StoreOwner,
    notify?: Notify,
  ) {
    this.path = join(folder ?? '', STORE_FILE);
    if (folder !== undefined) {
      this.unlock = lockFolder(folder);
      this.reserve = new Reserve(folder);
    }
    try {
      this.reserve?.releaseIfDiskIsFull();
      this.database = folder === undefined ? openInMemory() : openDatabase(this.path, notify);
      this.checkOwner();
    } catch (error) {
      this.database?.close();
      this.reserve?.refill(false);
      this.unlock?.();
      throw explainFailure(this.path, error, true);
    }
  }

  extent(): Extent {
    return this.explained(() => ({
      position: positionSchema.parse(this.fact('position') ?? START),
      periods: periodsSchema.parse(this.fact('periods') ?? []),
      newestSeconds: z
        .number()
        .nullable()
        .parse(firstValue(this.database!, 'SELECT max(leave) FROM observations WHERE final = 1')),
    }));
  }

  makeRoom(expire: () => void): void {
    const { folder, database } = this;
    try {
      expire();
      if (folder === undefined) return;
      emptyLog(database!);
      this.explained(() => shrink(database!, freeBytes(folder)));
    } finally {
      this.reserve?.refill(this.rowsDeleted > 0);
    }
  }

  recover(wallSeconds: number): Recovered {
    return this.transact(() => {
      const select = `SELECT ${OBSERVATION_COLUMNS} FROM observations WHERE final =`;
      const rows = [
        ...this.query(`${select} 1 ORDER BY leave DESC LIMIT ${RECOVERED_FINALS}`),
        ...this.query(`${select} 0`),
      ];
      const observations = rows.map((row) => fromRow(row, this.owner.camera));
      observations.sort((a, b) => a.observation.enter - b.observation.enter);
      const incarnation = nextIncarnation(z.int().parse(this.fact('incarnation') ?? 0), wallSeconds);
      this.setFact('incarnation', incarnation);
      return { incarnation, observations, learnt: this.fact('learnt') };
    });
  }

  save({ observations, finals, learnt, position, periods }: Changes): void {
    const places = OBSERVATION_COLUMNS.replace(/\w+/g, '?');
    this.transact(() => {
      for (const stored of observations) {
        this.run(
          `INSERT OR REPLACE INTO observations (${OBSERVATION_COLUMNS}) VALUES (${places})`,
          toRow(stored),
        );
      }
      for (const event of finals) {
        this.run('INSERT INTO outbox (leave, json) VALUES (?, ?)', [event.leave, JSON.stringify(event)]);
      }
      if (learnt !== undefined) this.setFact('learnt', learnt);
      if (periods) this.setFact('periods', periods);
      this.setFact('position', position);
    });
  }

  history(question: HistoryQuestion): HistoryPage {
    return this.explained(() =>
      (this.reader ??= new HistoryReader(this.database!, this.owner.camera)).page(question),
    );
  }

  erase(identity: string): string[] {
    return this.transact(() => {
      const { ids, changed } = eraseRows(this.database!, identity);
      // It outlives a crash, so that the next sweep does what this one could not.
      if (changed) this.setFact('unswept', true);
      return ids;
    });
  }

  sweep(): void {
    if (this.folder === undefined || !this.fact('unswept')) return;
    try {
      rewriteFiles(this.database!, this.folder);
      this.setFact('unswept', false);
    } catch (error) {
      emptyLog(this.database!);
      throw new Error(
        `The rows are deleted, but traces may remain, since ${this.path} could not be rewritten (${messageOf(error)}). ` +
          'That takes free space of twice its size.',
        { cause: error },
      );
    }
  }

  readOutbox(afterSerial: number, limit: number): OutboxEntry[] {
    const select = 'SELECT serial, json FROM outbox WHERE serial > ? ORDER BY serial LIMIT ?';
    return this.explained(() => this.query(select, [afterSerial, limit]) as OutboxEntry[]);
  }

  countOutbox(afterSerial: number): number {
    const select = 'SELECT count(*) AS count FROM outbox WHERE serial > ?';
    return this.explained(() => (this.prepared(select).get([afterSerial]) as { count: number }).count);
  }

  clearOutbox(upToSerial: number): void {
    this.transact(() => this.run('DELETE FROM outbox WHERE serial <= ?', [upToSerial]));
  }

  expire(kept: readonly TimeRange[]): number {
    try {
      this.rowsDeleted += deleteOutside(this.database!, 'observations', 'final = 1', kept);
      return deleteOutside(this.database!, 'outbox', 'TRUE', kept);
    } catch (error) {
      throw explainFailure(this.path, error, true);
    }
  }

  restamp(isMoved: (observationId: string) => boolean, bySeconds: number): void {
    const unset = `WHERE leave < ${EARLIEST_PLAUSIBLE_SECONDS}`;
    const move = 'UPDATE observations SET enter = enter + ?, leave = leave + ? WHERE id = ?';
    this.transact(() => {
      for (const { id } of this.query(`SELECT id FROM observations ${unset}`) as { id: string }[]) {
        if (isMoved(id)) this.run(move, [bySeconds, bySeconds, id]);
      }
      for (const { serial, json } of this.query(
        `SELECT serial, json FROM outbox ${unset}`,
      ) as OutboxEntry[]) {
        const moved = restampEvent(json, isMoved, bySeconds);
        if (moved !== json)
          this.run('UPDATE outbox SET leave = leave + ?, json = ? WHERE serial = ?', [
            bySeconds,
            moved,
            serial,
          ]);
      }
    });
  }

  sizeBytes(): number {
    return this.folder === undefined ? 0 : fileBytes(this.path) + fileBytes(`${this.path}-wal`);
  }

  close(): void {
    if (!this.database) return;
    emptyLog(this.database);
    this.database.close();
    this.database = undefined;
    this.statements.clear();
    this.reader = undefined;
    this.unlock?.();
  }

  /**
   * Refuses the store of another camera or source. One that never held an observation is taken over, so that a failed
   * start does not block the next.
   */
  private checkOwner(): void {
    const { site, camera, file } = this.owner;
    const known = ownerSchema.optional().parse(this.fact('owner'));
    if (known?.site === site && known.camera === camera && known.file === file) return;
    const used = 'SELECT EXISTS (SELECT 1 FROM observations) OR EXISTS (SELECT 1 FROM sqlite_sequence)';
    if (!known || !firstValue(this.database!, used)) {
      return this.transact(() => {
        if (known) this.run("DELETE FROM facts WHERE name != 'incarnation'", []);
        this.setFact('owner', this.owner);
      });
    }
    if (known.site !== site || known.camera !== camera) {
      throw new InputError(
        `${this.path}: this store belongs to camera "${known.camera}" of site "${known.site}", ` +
          `not to "${camera}" of "${site}". Give each camera its own --state.`,
      );
    }
    const [was, is] = [known.file, file].map((name) => name ?? 'a live source');
    const advice = known.file === null ? 'If that should be a pipe, make it first. Otherwise give' : 'Give';
    throw new InputError(
      `${this.path}: this store holds times from ${was}, not ${is}. ${advice} another --state.`,
    );
  }

  private fact(name: string): unknown {
    const [row] = this.query('SELECT json FROM facts WHERE name = ?', [name]) as { json: string }[];
    return row && JSON.parse(row.json);
  }

  private setFact(name: string, value: unknown): void {
    this.run('INSERT OR REPLACE INTO facts VALUES (?, ?)', [name, JSON.stringify(value)]);
  }

  private query(sql: string, values: unknown[] = []): unknown[] {
    return this.prepared(sql).all(values);
  }

  private run(sql: string, values: unknown[]): void {
    this.prepared(sql).run(values);
  }

  private prepared(sql: string): Database.Statement<unknown[]> {
    let statement = this.statements.get(sql);
    if (!statement) this.statements.set(sql, (statement = this.database!.prepare(sql)));
    return statement;
  }

  private transact<Result>(work: () => Result): Result {
    const database = this.database!;
    return this.explained(() => {
      database.exec('BEGIN IMMEDIATE');
      try {
        const result = work();
        database.exec('COMMIT');
        return result;
      } catch (error) {
        // After some failures, a full disk among them, SQLite has rolled back already.
        if (database.inTransaction) database.exec('ROLLBACK');
        throw error;
      }
    });
  }

  private explained<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw explainFailure(this.path, error);
    }
  }
}
