// Reads a state folder and changes nothing in it, whether its agent is running, stopped or was killed.
import Database from 'libsql';
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fileError } from '../../files/errors.js';
import { InputError, messageOf } from '../../protocol/input-error.js';
import type { HistoryPage, HistoryQuestion } from '../../protocol/questions.js';
import { fileBytes } from './disk-space.js';
import { HistoryReader } from './history.js';
import { checkKind, explainFailure, STORE_FILE } from './open-database.js';
import { ownerSchema, type StoreOwner } from './schema.js';

export class ReadOnlyStore {
  readonly owner: StoreOwner;
  private readonly path: string;
  private readonly database: Database.Database;
  private readonly reader: HistoryReader;
  /** When it was last written, if it is read with no lock. */
  private readonly unlockedAtMs?: number;

  constructor(readonly folder: string) {
    const path = (this.path = join(folder, STORE_FILE));
    try {
      accessSync(path, constants.R_OK);
    } catch (error) {
      if (!/ENOENT|ENOTDIR/.test(String((error as NodeJS.ErrnoException).code))) throw fileError(path, error);
      throw new InputError(`${folder}: there is no ${STORE_FILE} in it. Name an agent's --state folder.`);
    }
    // Opened in the usual way, even a reader would make or rewrite the index of the log, which ends in -shm.
    const hasIndex = existsSync(`${path}-shm`) && existsSync(`${path}-wal`);
    const withoutIndex = fileBytes(`${path}-wal`) > 0 ? 'mode=ro&vfs=unix-none' : 'immutable=1';
    if (!hasIndex) this.unlockedAtMs = statSync(path).mtimeMs;
    const address = `${pathToFileURL(path).href}?${hasIndex ? 'mode=ro&readonly_shm=1' : withoutIndex}`;
    this.database = this.explained(() => new Database(address, { timeout: 10_000 }));
    try {
      [this.owner, this.reader] = this.explained(() => {
        if (!hasIndex) this.database.exec('PRAGMA locking_mode = EXCLUSIVE');
        // Each page is read once.
        this.database.exec('PRAGMA cache_size = 64');
        if (checkKind(this.database, path) === 0)
          throw new InputError(`${path}: this store is empty, and belongs to no camera yet.`);
        const owner = ownerSchema.parse(this.fact('owner'));
        return [owner, new HistoryReader(this.database, owner.camera)] as const;
      });
    } catch (error) {
      this.close();
      throw error;
    }
  }

  learnt(): unknown {
    return this.explained(() => this.fact('learnt'));
  }

  *history(question: HistoryQuestion): Generator<HistoryPage> {
    let after: HistoryPage['next'];
    do {
      const page = this.explained(() => this.reader.page({ ...question, after }));
      yield page;
      after = page.next;
    } while (after);
    this.checkUnchanged();
  }

  close(): void {
    this.database.close();
  }

  private fact(name: string): unknown {
    const [row] = this.database.prepare('SELECT json FROM facts WHERE name = ?').all([name]);
    return row && JSON.parse((row as { json: string }).json);
  }

  private checkUnchanged(): void {
    if (this.unlockedAtMs === undefined || this.unlockedAtMs === statSync(this.path).mtimeMs) return;
    throw new Error(`${this.path}: an agent started on it while it was being read. Try again.`);
  }

  private explained<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      this.checkUnchanged();
      const failure = explainFailure(this.path, error);
      if (failure instanceof InputError) throw failure;
      throw new Error(`${this.path}: cannot read the store (${messageOf(error)}).`, { cause: error });
    }
  }
}
