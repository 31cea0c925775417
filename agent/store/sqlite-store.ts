import type Database from 'libsql';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../protocol/input-error.js';
import { explainFailure, fileBytes, lockFolder, openDatabase, STORE_FILE } from './open-database.js';
import { fromRow, OBSERVATION_COLUMNS, toRow } from './schema.js';
import {
  type Changes,
  nextIncarnation,
  type OutboxEntry,
  type Recovered,
  START,
  type Store,
} from './store.js';

/** Final observations handed back to the peer at a start. Older ones can no longer get a successor. */
const RECOVERED_FINALS = 10_000;

const ownerSchema = z.object({
  site: z.string(),
  camera: z.string(),
  /** The name of the file being read, or null on a live source. */
  file: z.string().nullable(),
});
const positionSchema = z.object({
  seconds: z.number().nullable(),
  ended: z.boolean(),
  nextObservationNumber: z.int(),
});

export type StoreOwner = z.infer<typeof ownerSchema>;

/** One camera's observations, grants, identities and outbox, in a SQLite file. */
export class SqliteStore implements Store {
  private readonly path: string;
  private readonly unlock: () => void;
  private database?: Database.Database;
  private readonly statements = new Map<string, Database.Statement<unknown[]>>();

  constructor(
    folder: string,
    private readonly owner: StoreOwner,
  ) {
    this.path = join(folder, STORE_FILE);
    this.unlock = lockFolder(folder);
    try {
      this.database = openDatabase(this.path);
      this.claim();
    } catch (error) {
      this.database?.close();
      this.unlock();
      throw explainFailure(this.path, error);
    }
  }

  recover(): Recovered {
    return this.transact(() => {
      const select = `SELECT ${OBSERVATION_COLUMNS} FROM observations WHERE final =`;
      const rows = [
        ...this.query(`${select} 1 ORDER BY leave DESC LIMIT ${RECOVERED_FINALS}`),
        ...this.query(`${select} 0`),
      ];
      const observations = rows.map((row) => fromRow(row, this.owner.camera));
      observations.sort((a, b) => a.observation.enter - b.observation.enter);
      const position = positionSchema.parse(this.fact('position') ?? START);
      const incarnation = nextIncarnation(z.int().parse(this.fact('incarnation') ?? 0));
      this.setFact('incarnation', incarnation);
      return { incarnation, position, observations, learnt: this.fact('learnt') };
    });
  }

  save({ observations, finals, learnt, position }: Changes): void {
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
      this.setFact('position', position);
    });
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

  expire(beforeSeconds: number): number {
    return this.transact(() => {
      this.run('DELETE FROM observations WHERE final = 1 AND leave < ?', [beforeSeconds]);
      return this.run('DELETE FROM outbox WHERE leave < ?', [beforeSeconds]);
    });
  }

  sizeBytes(): number {
    return fileBytes(this.path) + fileBytes(`${this.path}-wal`);
  }

  close(): void {
    if (!this.database) return;
    try {
      this.database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    } catch {
      // The log still holds everything, and the next start reads it.
    }
    this.database.close();
    this.database = undefined;
    this.statements.clear();
    this.unlock();
  }

  private claim(): void {
    const { site, camera, file } = this.owner;
    const known = ownerSchema.optional().parse(this.fact('owner'));
    if (!known) return this.transact(() => this.setFact('owner', this.owner));
    if (known.site !== site || known.camera !== camera) {
      throw new InputError(
        `${this.path}: this store belongs to camera "${known.camera}" of site "${known.site}", ` +
          `not to "${camera}" of "${site}". Give each camera its own --state.`,
      );
    }
    if (known.file !== file) {
      const [was, is] = [known.file, file].map((name) => name ?? 'a live source');
      throw new InputError(
        `${this.path}: this store holds times from ${was}, not ${is}. Give another --state.`,
      );
    }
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

  /** Returns the number of rows changed. */
  private run(sql: string, values: unknown[]): number {
    return this.prepared(sql).run(values).changes;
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
