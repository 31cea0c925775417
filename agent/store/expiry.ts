// Deletes expired rows and gives their space back, even on a full disk. "The log" is SQLite's write-ahead log.
import type Database from 'libsql';
import { firstValue, isDiskFull } from './open-database.js';
import type { TimeRange } from './store.js';

const MOST_ROWS_AT_ONCE = 512;
/** Below this share of free pages, new rows will soon fill them again. */
const WORTH_SHRINKING_SHARE = 0.1;
const INCREMENTAL_VACUUM = 2;

/** Deletes the rows that `condition` picks and whose `leave` is in none of the kept ranges. Returns their number. */
export function deleteOutside(
  database: Database.Database,
  table: string,
  condition: string,
  kept: readonly TimeRange[],
): number {
  const remove = database.prepare(
    `DELETE FROM ${table} WHERE rowid IN
       (SELECT rowid FROM ${table} WHERE ${condition} AND leave > ? AND leave < ? LIMIT ?)`,
  );
  let count = 0;
  for (const { fromSeconds, untilSeconds } of gapsBetween(kept)) {
    inSmallSteps(database, (most) => {
      const { changes } = remove.run([fromSeconds, untilSeconds, most]);
      count += changes;
      return changes === most;
    });
  }
  return count;
}

/** Gives free pages back to the disk. A store from the first release must be rewritten for that, if it fits. */
export function shrink(database: Database.Database, freeDiskBytes: number): void {
  const pragma = (name: string): number => Number(firstValue(database, `PRAGMA ${name}`));
  const [pages, freePages] = [pragma('page_count'), pragma('freelist_count')];
  if (freePages <= WORTH_SHRINKING_SHARE * pages) return;
  try {
    if (pragma('auto_vacuum') === INCREMENTAL_VACUUM) {
      inSmallSteps(database, (most) => {
        database.prepare(`PRAGMA incremental_vacuum(${most})`).all();
        return pragma('freelist_count') > 0;
      });
    } else if (freeDiskBytes > (pages - freePages) * pragma('page_size')) {
      database.exec(`PRAGMA auto_vacuum = ${INCREMENTAL_VACUUM}; VACUUM`);
    }
  } catch (error) {
    // The free pages still serve for new rows.
    if (!isDiskFull(error)) throw error;
  }
  emptyLog(database);
}

export function emptyLog(database: Database.Database): void {
  try {
    database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
  } catch {
    // The log still holds everything, and is read from there.
  }
}

/** A transaction needs a log as large as what it frees, so on a full disk the steps get smaller until they fit. */
function inSmallSteps(database: Database.Database, step: (most: number) => boolean): void {
  for (let most = MOST_ROWS_AT_ONCE, goesOn = true, justEmptied = false; goesOn;) {
    try {
      goesOn = step(most);
      justEmptied = false;
    } catch (error) {
      if (!isDiskFull(error) || (justEmptied && most === 1)) throw error;
      if (justEmptied) most /= 2;
      emptyLog(database);
      justEmptied = true;
    }
  }
}

function gapsBetween(ranges: readonly TimeRange[]): TimeRange[] {
  const gaps: TimeRange[] = [];
  let coveredSeconds = -Number.MAX_VALUE;
  for (const { fromSeconds, untilSeconds } of ranges.toSorted((a, b) => a.fromSeconds - b.fromSeconds)) {
    if (fromSeconds > coveredSeconds) gaps.push({ fromSeconds: coveredSeconds, untilSeconds: fromSeconds });
    coveredSeconds = Math.max(coveredSeconds, untilSeconds);
  }
  if (coveredSeconds < Infinity) gaps.push({ fromSeconds: coveredSeconds, untilSeconds: Number.MAX_VALUE });
  return gaps;
}
