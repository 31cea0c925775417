// Reads a store's rows a page at a time. Each page is a short read, so that it holds up neither the agent nor its log.
import type Database from 'libsql';
import { observationToJson } from '../../files/observation-json.js';
import type { HistoryPage, HistoryQuestion, HistoryRow } from '../../protocol/questions.js';
import { fromRow } from './schema.js';

const MOST_ROWS = 64;
/** Rows outside the period are passed over by their times alone. This many cost about as much as a page. */
const MOST_SKIMMED_ROWS = 512;
/** The peers' messages share a connection with the page, and wait for it. */
const MOST_DESCRIPTOR_BYTES = 128 << 10;
/** The columns that a store of version 1 lacks. */
const LATER_COLUMNS = ['alongside_camera', 'alongside', 'confidence'];
const NO_DESCRIPTORS = { appearance: null, histograms: null };

type Cursor = NonNullable<HistoryPage['next']>;
type Row = Pick<Cursor, 'id' | 'leave'> & { enter: number; confidence?: number | null };

/** The statements that go on from a cursor, in one direction. */
interface Direction {
  select: Database.Statement<unknown[]>;
  skim: Database.Statement<unknown[]>;
}

/** For a store of any version. */
export class HistoryReader {
  private readonly forwards: Direction;
  private readonly backwards: Direction;
  private readonly count: Database.Statement<unknown[]>;
  private readonly columns: string[];

  constructor(
    database: Database.Database,
    private readonly camera: string,
  ) {
    [this.forwards, this.backwards] = [
      'leave >= max(?2, ?3) AND (leave > ?3 OR id > ?4) ORDER BY leave, id',
      'leave BETWEEN ?2 AND ?3 AND (leave < ?3 OR id < ?4) ORDER BY leave DESC, id DESC',
    ].map((next) => {
      const prepare = (columns: string, most: number): Database.Statement<unknown[]> =>
        database
          .prepare(`SELECT ${columns} FROM observations WHERE final = ?1 AND ${next} LIMIT ${most}`)
          .raw();
      return { select: prepare('*', MOST_ROWS), skim: prepare('enter, leave, id', MOST_SKIMMED_ROWS) };
    });
    this.columns = this.forwards.select.columns().map(({ name }) => name);
    this.count = database
      .prepare('SELECT count(*) FROM observations WHERE final IN (0, 1) AND leave >= ?')
      .raw();
  }

  /** Provisional rows come first, so that one which becomes final between two pages is not missed. */
  page(question: HistoryQuestion): HistoryPage {
    const {
      fromSeconds = -Number.MAX_VALUE,
      toSeconds = Infinity,
      descriptors,
      earliestFirst,
      after,
    } = question;
    const page: HistoryPage = { rows: [], searched: 0 };
    if (!after) [[page.toSearch]] = this.count.all([fromSeconds]) as number[][];
    const startOf = (final: boolean): Cursor => ({
      final,
      leave: (earliestFirst ? -1 : 1) * Number.MAX_VALUE,
      id: '',
    });
    const { select, skim } = earliestFirst ? this.forwards : this.backwards;
    const { final } = (page.next = after ?? startOf(false));
    const following = (statement: Database.Statement<unknown[]>): unknown[][] =>
      statement.all([Number(final), fromSeconds, page.next!.leave, page.next!.id]) as unknown[][];
    // Of the rows that end after the period, few began in it.
    if (page.next.leave >= toSeconds) {
      for (const [enter, leave, id] of following(skim) as [number, number, string][]) {
        if (enter < toSeconds) break;
        page.searched++;
        page.next = { final, leave, id };
      }
      if (page.searched === MOST_SKIMMED_ROWS) return page;
    }
    const found = following(select);
    const { columns } = this;
    // Filled anew for each row, which is much faster than making one.
    const row = Object.fromEntries(
      [...LATER_COLUMNS, ...columns].map((name) => [name, null]),
    ) as unknown as Row & Record<string, unknown>;
    let descriptorBytes = 0;
    for (const values of found) {
      for (let at = 0; at < columns.length; at++) row[columns[at]] = values[at];
      page.searched++;
      page.next = { final, leave: row.leave, id: row.id };
      if (row.enter >= toSeconds) continue;
      const stored = fromRow(descriptors ? row : Object.assign(row, NO_DESCRIPTORS), this.camera);
      const { observation, identity, previous, alongside } = stored;
      page.rows.push({
        observation: observationToJson(observation) as HistoryRow['observation'],
        identity,
        final,
        previous: previous?.id,
        previousCamera: previous?.camera,
        alongside: alongside?.id,
        confidence: row.confidence ?? undefined,
      });
      descriptorBytes +=
        (observation.appearance?.values.byteLength ?? 0) + (observation.histograms?.byteLength ?? 0);
      if (descriptorBytes >= MOST_DESCRIPTOR_BYTES) return page;
    }
    if (found.length < MOST_ROWS) page.next = final ? undefined : startOf(true);
    return page;
  }
}
