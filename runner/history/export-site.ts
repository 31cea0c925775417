// `baton export`: gathers the cameras' stored rows into an ordinary result.
import { compareIdentityRows, withAlongside } from '../../files/identities.js';
import type { Result } from '../../files/result-folder.js';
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

/** The result's `observationsFile` is read from `spool`, so write it before closing that. */
export async function exportSite(
  site: Site,
  source: HistorySource,
  spool: LineSpool,
  options: ExportOptions = {},
): Promise<Result & { observationsFile: Iterable<Uint8Array> }> {
  const { rows, missing } = await gather(site, source, spool, options);
  const named = new Set(rows.map(({ alongside }) => alongside));
  // Only these can change, and a copy of every row would take much room.
  const grouped = rows.filter(({ id, alongside }) => alongside ?? named.has(id));
  withAlongside(grouped).forEach((row, at) => Object.assign(grouped[at], row));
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
  return { rows, observations: rows, summary, observationsFile: spool.read(rows.map(({ line }) => line)) };
}

async function gather(
  site: Site,
  source: HistorySource,
  spool: LineSpool,
  { fromSeconds, toSeconds, progress }: ExportOptions,
): Promise<{ rows: Entry[]; missing: MissingCamera[] }> {
  const entries = new Map<string, Entry>();
  const cameras = Object.keys(site.cameras);
  let [done, total, begun] = [0, 0, 0];
  let spoolFailure: unknown;
  const missing = await forEachCamera(
    cameras,
    async (camera) => {
      const hasFloor = site.cameras[camera].floor !== undefined;
      for await (const page of source.history(camera, {
        kind: 'history',
        fromSeconds,
        toSeconds,
        descriptors: true,
      })) {
        let line: number;
        try {
          line = spool.add(page.rows.map(lineOf));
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
        if (page.toSearch !== undefined) begun++;
        // A camera that has not begun is taken to have as many as the others.
        progress?.(done, Math.max(done, Math.round((total * cameras.length) / Math.max(1, begun))));
      }
    },
    source.atOnce,
  );
  if (spoolFailure) throw spoolFailure;
  // One copy of each id is enough.
  for (const entry of entries.values()) {
    entry.identity = entries.get(entry.identity)?.id ?? entry.identity;
    entry.previous &&= entries.get(entry.previous)?.id ?? entry.previous;
  }
  return { rows: [...entries.values()].sort(compareIdentityRows), missing };
}

/** A descriptor is most of the line. It is base64, and so is spared JSON.stringify's slow search for what to escape. */
function lineOf({ observation }: HistoryRow): string {
  const { descriptor, values } = (observation.appearance ?? {}) as Record<string, unknown>;
  if (typeof values !== 'string') return `${JSON.stringify(observation)}\n`;
  const rest = JSON.stringify({ ...observation, appearance: undefined }).slice(0, -1);
  return `${rest},"appearance":{"descriptor":${JSON.stringify(descriptor)},"values":"${values}"}}\n`;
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
