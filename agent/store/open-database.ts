import Database from 'libsql';
import { closeSync, mkdirSync, openSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '../../protocol/input-error.js';
import { APPLICATION_ID, MIGRATIONS } from './schema.js';

export const STORE_FILE = 'baton.db';

export function fileBytes(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

/** The system frees this lock however the agent dies, and the store stays open to other programs' queries. */
export function lockFolder(folder: string): () => void {
  try {
    // Appearance is personal data.
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    closeSync(openSync(join(folder, 'lock'), 'a', 0o600));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOSPC') throw explainFailure(folder, error);
    throw new InputError(`${folder}: cannot keep state there (${code}). Give --state a writable folder.`);
  }
  const lock = new Database(join(folder, 'lock'), { timeout: 0 });
  try {
    lock.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
  } catch (error) {
    lock.close();
    if (!codeOf(error).includes('BUSY')) throw explainFailure(join(folder, 'lock'), error);
    throw new InputError(
      `${folder}: another agent is using it. Stop that duplicate, or give another --state.`,
    );
  }
  return () => lock.close();
}

/** Writes nothing to a file that is damaged, newer or another program's. */
export function openDatabase(path: string): Database.Database {
  if (fileBytes(path) === 0) {
    // SQLite would take an empty file for a new store, and delete the log beside it.
    if (fileBytes(`${path}-wal`) > 0) throw damaged(path, 'it is empty, though its log is not');
    closeSync(openSync(path, 'a', 0o600));
  }
  const database = new Database(path, { timeout: 2000 });
  try {
    const version = checkHeader(database, path);
    const verdict = firstValue(database, 'PRAGMA quick_check(1)');
    if (verdict !== 'ok') throw damaged(path, String(verdict).replace(/\s+/g, ' '));
    // FULL, since a grant must outlive a power cut once it has been sent.
    database.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON;
      PRAGMA journal_size_limit = ${8 << 20}`);
    MIGRATIONS.forEach((step, from) => {
      if (from < version) return;
      const stamp = `PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${from + 1}`;
      database.exec(`BEGIN IMMEDIATE; ${step}; ${stamp}; COMMIT`);
    });
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

function checkHeader(database: Database.Database, path: string): number {
  const version = Number(firstValue(database, 'PRAGMA user_version'));
  const blank = version === 0 && firstValue(database, 'SELECT count(*) FROM sqlite_master') === 0;
  if (!blank && firstValue(database, 'PRAGMA application_id') !== APPLICATION_ID) {
    throw new InputError(`${path}: this database is not a Baton store. Give another --state.`);
  }
  if (version > MIGRATIONS.length) {
    throw new InputError(
      `${path}: a newer Baton wrote this store (version ${version}; this one reads up to ${MIGRATIONS.length}). ` +
        'Upgrade Baton, or give another --state.',
    );
  }
  return version;
}

function firstValue(database: Database.Database, query: string): unknown {
  return (database.prepare(query).raw().all()[0] as unknown[])[0];
}

function codeOf(error: unknown): string {
  return String((error as { code?: unknown }).code ?? '');
}

function damaged(path: string, detail: string): InputError {
  return new InputError(
    `${path}: the store is damaged (${detail}). It was left as it is. ` +
      'Restore it from a copy, or move the state folder aside to start afresh.',
  );
}

/** Turns SQLite's and the parsers' errors into one that says what to do. */
export function explainFailure(path: string, error: unknown): Error {
  if (error instanceof InputError) return error;
  const code = codeOf(error);
  if (/CORRUPT|NOTADB/.test(code) || /malformed|not a database/.test(messageOf(error))) {
    return damaged(path, messageOf(error));
  }
  if (error instanceof SyntaxError || error instanceof RangeError || (error as Error).name === 'ZodError') {
    return damaged(path, 'a record cannot be read');
  }
  const advice = /FULL|ENOSPC|IOERR/.test(code)
    ? 'The disk is full or failing. Free some space, or lower retentionDays, and start the agent again'
    : 'Check that the state folder is writable, and that no other program has the store locked';
  const text = `${path}: cannot write the store (${messageOf(error)}). ${advice}; what was stored is safe.`;
  return new Error(text, { cause: error });
}
