// Erases a person from a store's tables, and then from its files.
import type Database from 'libsql';
import { trackOf } from './store.js';

/** Returns the ids of the observations, and whether anything has changed. Call it in a transaction. */
export function eraseRows(
  database: Database.Database,
  identity: string,
): { ids: string[]; changed: boolean } {
  const rows = database.prepare('DELETE FROM observations WHERE identity = ? RETURNING id').all([identity]);
  const ids = (rows as { id: string }[]).map(({ id }) => id);
  const undescribe = database.prepare(
    `UPDATE observations SET descriptor = NULL, appearance = NULL, histograms = NULL
     WHERE id = ?1 OR (id > ?1 || '~' AND id < ?1 || '~:')`,
  );
  for (const track of new Set(ids.map(trackOf))) undescribe.run([track]);
  const finals = database
    .prepare("DELETE FROM outbox WHERE json_extract(json, '$.identity') = ?")
    .run([identity]);
  const others = database
    .prepare(
      "UPDATE outbox SET json = json_remove(json, '$.rivals') WHERE json_array_length(json, '$.rivals') > 0",
    )
    .run([]);
  return { ids, changed: ids.length + finals.changes + others.changes > 0 };
}

/**
 * SQLite overwrites a row that it deletes, but not the copies that it left when it moved that row between pages, nor
 * those in its log. So the whole store is written afresh, by way of a nameless file in `folder`, and the log is emptied.
 */
export function rewriteFiles(database: Database.Database, folder: string): void {
  database.exec(`PRAGMA temp_store = FILE; PRAGMA temp_store_directory = '${folder.replaceAll("'", "''")}'`);
  try {
    database.exec('VACUUM');
  } finally {
    database.exec("PRAGMA temp_store_directory = ''");
  }
  const [[isBlocked]] = database.prepare('PRAGMA wal_checkpoint(TRUNCATE)').raw().all() as number[][];
  if (isBlocked) throw new Error('another program is reading it');
}
