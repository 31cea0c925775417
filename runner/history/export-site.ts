// `baton export`: gathers the cameras' stored rows into an ordinary result.
import { compareIdentityRows, withAlongside } from '../../files/identities.js';
import type { ResultToWrite } from '../../files/result-folder.js';
import { summarise } from '../../files/summarise.js';
import { floorMapsIn } from '../../protocol/floor-map.js';
import type { IdentityRow, Observation } from '../../protocol/observation.js';
import type { HistoryRow } from '../../protocol/questions.js';
import type { Site } from '../../protocol/site/site.js';
import { forEachCamera, type MissingCamera } from './each-camera.js';
import type { LineSpool } from './line-spool.js';
import type { HistorySource } from './sources.js';

export interface ExportOptions {
  fromSeconds?: number;
  toSeconds?: number;
  progress?(done: number, total: number): void;
}

/** All that stays in memory of an observation. It serves as both the row and the observation, to save room. */
interface Entry extends IdentityRow, Observation {
  /** In the spool. */
  line: number;
  final: boolean;
  isHandover: boolean;
}

/** The result's `observationLines` are read from `spool`, so write it before closing that. */
export async function exportSite(
  site: Site,
  source: HistorySource,
  spool: LineSpool,
  options: ExportOptions = {},
): Promise<Omit<ResultToWrite, 'reportHtml'>> {
  const { entries, missing } = await gather(site, source, spool, options);
  const rows = withAlongside(entries.sort(compareIdentityRows)) as Entry[];
  const cameras = Object.keys(site.cameras);
  const learnt = cameras.flatMap((camera) =>
    source.learnt(camera) ? [[camera, source.learnt(camera)] as const] : [],
  );
  const maps = learnt.flatMap(([camera, own]) => floorMapsIn(own).filter((map) => map.cameras[0] === camera));
  const summary = summarise(site, {
    // The solver's figures are not stored.
    ...{ rows, mode: 'online', energy: 0, lowerBound: NaN, optimal: false, rounds: 0, messages: 0, bytes: 0 },
    grouping: { energy: 0, lowerBound: 0, maps, unmapped: [] },
    cuts: rows.filter(({ cutFrom }) => cutFrom !== undefined).length,
    learnt: Object.fromEntries(learnt),
    notices: missing.map(({ camera, reason }) => ({
      level: 'warn',
      camera,
      text: `The export is incomplete: it lacks some or all of this camera. ${reason}`,
    })),
  });
  // A predecessor may lie before the period, where its row cannot tell its camera.
  summary.counts.handovers = rows.filter(({ isHandover }) => isHandover).length;
  summary.complete = missing.length === 0;
  summary.missing = missing;
  summary.export = {
    from: options.fromSeconds ?? null,
    to: options.toSeconds ?? null,
    provisional: rows.filter(({ final }) => !final).length,
  };
  function* observationLines(): Generator<string> {
    for (const { line } of rows) yield spool.get(line);
  }
  return { rows, observations: rows, summary, observationLines: observationLines() };
}

async function gather(
  site: Site,
  source: HistorySource,
  spool: LineSpool,
  { fromSeconds, toSeconds, progress }: ExportOptions,
): Promise<{ entries: Entry[]; missing: MissingCamera[] }> {
  const entries = new Map<string, Entry>();
  let [done, total] = [0, 0];
  let spoolFailure: unknown;
  const missing = await forEachCamera(Object.keys(site.cameras), async (camera) => {
    const hasFloor = site.cameras[camera].floor !== undefined;
    for await (const page of source.history(camera, {
      kind: 'history',
      fromSeconds,
      toSeconds,
      descriptors: true,
    })) {
      let line: number;
      try {
        line = spool.add(page.rows.map(({ observation }) => `${JSON.stringify(observation)}\n`));
      } catch (error) {
        spoolFailure ??= error;
      }
      if (spoolFailure) return;
      for (const row of page.rows) {
        const owner = entries.get(row.observation.id)?.camera ?? camera;
        if (owner !== camera) throw new Error(`It has an observation with the id of one of "${owner}".`);
        entries.set(row.observation.id, entryOf(row, camera, line!++, hasFloor));
      }
      [done, total] = [done + page.searched, total + (page.toSearch ?? 0)];
      progress?.(done, Math.max(done, total));
    }
  });
  if (spoolFailure) throw spoolFailure;
  return { entries: [...entries.values()], missing };
}

function entryOf(row: HistoryRow, camera: string, line: number, hasFloor: boolean): Entry {
  const { identity, final, previous = null, previousCamera = camera, alongside = null, confidence } = row;
  const { id, enter, leave, enterBox, leaveBox, cutFrom, zoneStays } = row.observation as unknown as Entry;
  const isHandover = previousCamera !== camera;
  const entry = {
    id,
    observation: id,
    camera,
    enter,
    leave,
    identity,
    previous,
    alongside,
    confidence,
    line,
    final,
    isHandover,
    cutFrom,
    zoneStays,
  };
  return hasFloor ? { ...entry, enterBox, leaveBox } : entry;
}
