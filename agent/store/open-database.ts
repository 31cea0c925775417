// Locks, checks, opens and migrates a store's SQLite file, and explains its failures. "The log" is SQLite's write-ahead
// log, the file beside it whose name ends in -wal.
import Database from 'libsql';
import { chmodSync, closeSync, mkdirSync, openSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError, messageOf } from '../../protocol/input-error.js';
import type { Notify } from '../../protocol/notify.js';
import { fileBytes, RESERVE_BYTES } from './disk-space.js';
import { APPLICATION_ID, MIGRATIONS } from './schema.js';

export const STORE_FILE = 'baton.db';

const SQLITE_MAGIC = 'SQLite format 3\0';
/** The byte of SQLite's header that is 2 in a database with a log, as every store is, and 1 in a backup. */
const JOURNAL_KIND_AT = 18;
/** The log is moved into the database at this length. A short log needs only a small reserve of disk space. */
const CHECKPOINT_PAGES = 128;

export class FolderInUse extends InputError {}

/**
 * Keeps a second agent out, and returns the way to unlock. The lock is on a file of its own, so other programs can
 * still query the store. The system releases it however the agent ends.
 */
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
    throw new FolderInUse(
      `${folder}: another agent is using it. Stop that duplicate, or give another --state.`,
    );
  }
  return () => lock.close();
}

/** Writes nothing to a file that is damaged, newer or another program's. */
export function openDatabase(path: string, notify?: Notify): Database.Database {
  if (fileBytes(path) === 0) {
    // SQLite would take an empty file for a new store, and delete the log beside it.
    if (fileBytes(`${path}-wal`) > 0) throw damaged(path, 'it is empty, though its log is not');
    closeSync(openSync(path, 'a', 0o600));
  } else if (isBackup(path)) adoptBackup(path, notify);
  const hasLog = fileBytes(`${path}-wal`) > 0;
  if (hasLog) checkWithLog(path);
  const database = new Database(path, { timeout: 2000 });
  try {
    if (!hasLog) checkWhole(database, path);
    if (fileBytes(path) === 0) database.exec('PRAGMA auto_vacuum = INCREMENTAL');
    // FULL, since a grant must outlive a power cut once it has been sent.
    database.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON;
      PRAGMA wal_autocheckpoint = ${CHECKPOINT_PAGES}; PRAGMA journal_size_limit = ${RESERVE_BYTES / 2}`);
    return migrated(database);
  } catch (error) {
    database.close();
    throw error;
  }
}

/** For simulated agents. */
export function openInMemory(): Database.Database {
  return migrated(new Database(':memory:'));
}

function migrated(database: Database.Database): Database.Database {
  const version = Number(firstValue(database, 'PRAGMA user_version'));
  MIGRATIONS.forEach((step, from) => {
    if (from < version) return;
    const stamp = `PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${from + 1}`;
    database.exec(`BEGIN IMMEDIATE; ${step}; ${stamp}; COMMIT`);
  });
  return database;
}

function isBackup(path: string): boolean {
  const header = Buffer.alloc(72);
  const file = openSync(path, 'r');
  readSync(file, header);
  closeSync(file);
  const isOurs =
    header.toString('latin1').startsWith(SQLITE_MAGIC) && header.readUInt32BE(68) === APPLICATION_ID;
  return isOurs && header[JOURNAL_KIND_AT] === 1;
}

/**
 * A log beside a restored backup belongs to the store that was replaced. SQLite would apply it, and corrupt the backup.
 */
function adoptBackup(path: string, notify?: Notify): void {
  const hadLog = fileBytes(`${path}-wal`) > 0;
  for (const suffix of ['-wal', '-shm']) rmSync(path + suffix, { force: true });
  try {
    chmodSync(path, 0o600);
  } catch {
    // It is another user's file, and the folder's mode guards it.
  }
  const removed = hadLog ? ' The log of the store that it replaces was removed.' : '';
  notify?.('info', `${path} is a restored backup.${removed}`);
}

/** Read-only, since closing any other connection moves the log into the store, whether it belongs there or not. */
function checkWithLog(path: string): void {
  try {
    checkReadOnly(path, 'mode=ro');
  } catch (error) {
    const failure = explainFailure(path, error);
    if (!(failure instanceof DamagedStore) || !isWholeWithoutLog(path)) throw failure;
    throw new InputError(
      `${path}: the store is whole, but ${STORE_FILE}-wal beside it does not fit it. Both were left as they are. ` +
        `If you restored the store from a copy, delete ${STORE_FILE}-wal and ${STORE_FILE}-shm.`,
    );
  }
}

function isWholeWithoutLog(path: string): boolean {
  try {
    checkReadOnly(path, 'immutable=1');
    return true;
  } catch {
    return false;
  }
}

function checkReadOnly(path: string, mode: string): void {
  const database = new Database(`${pathToFileURL(path).href}?${mode}`, { timeout: 2000 });
  try {
    checkWhole(database, path);
  } finally {
    database.close();
  }
}

/** Refuses another program's database, or a newer Baton's. Returns the store's version. */
export function checkKind(database: Database.Database, path: string): number {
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

function checkWhole(database: Database.Database, path: string): void {
  checkKind(database, path);
  const verdict = firstValue(database, 'PRAGMA quick_check(1)');
  if (verdict !== 'ok') throw damaged(path, String(verdict).replace(/\s+/g, ' '));
}

export function firstValue(database: Database.Database, query: string): unknown {
  return (database.prepare(query).raw().all()[0] as unknown[])[0];
}

function codeOf(error: unknown): string {
  return String((error as { code?: unknown }).code ?? '');
}

export function isDiskFull(error: unknown): boolean {
  return /FULL|ENOSPC|IOERR/.test(codeOf(error));
}

class DamagedStore extends InputError {}

function damaged(path: string, detail: string): InputError {
  return new DamagedStore(
    `${path}: the store is damaged (${detail}). It was left as it is. ` +
      'Restore it from a copy, or move the state folder aside to start afresh.',
  );
}

class StoreFailure extends Error {}

/** Turns SQLite's and the parsers' errors into one that says what to do. `expiring`: it failed to delete rows. */
export function explainFailure(path: string, error: unknown, expiring = false): Error {
  if (error instanceof InputError || error instanceof StoreFailure) return error;
  const code = codeOf(error);
  if (/CORRUPT|NOTADB/.test(code) || /malformed|not a database/.test(messageOf(error))) {
    return damaged(path, messageOf(error));
  }
  if (error instanceof SyntaxError || error instanceof RangeError || (error as Error).name === 'ZodError') {
    return damaged(path, 'a record cannot be read');
  }
  const remedy = expiring
    ? `Even deleting needs room: free ${RESERVE_BYTES >> 20} MB`
    : 'Free some space, or lower retentionDays';
  const advice = isDiskFull(error)
    ? `The disk is full or failing. ${remedy}, and start the agent again`
    : 'Check that the state folder is writable, and that no other program has the store locked';
  const text = `${path}: cannot write the store (${messageOf(error)}). ${advice}; what was stored is safe.`;
  return new StoreFailure(text, { cause: error });
}
