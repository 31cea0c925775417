// `baton export`: gathers the cameras' stored rows into an ordinary result.
import type { RowsInOrder } from '../../files/rows-in-order.js';
import { summarise } from '../../files/summarise.js';
import type { Summary } from '../../files/summary.js';
import { floorMapsIn } from '../../protocol/floor-map.js';
import type { HistoryRow } from '../../protocol/questions.js';
import type { Site } from '../../protocol/site/site.js';
import { forEachCamera, type MissingCamera } from './each-camera.js';
import type { LineSpool } from './line-spool.js';
import { PackedRows } from './packed-rows.js';
import type { HistorySource } from './sources.js';

export interface ExportOptions {
  fromSeconds?: number;
  toSeconds?: number;
  progress?(done: number, total: number): void;
}

/** The result's `observationsFile` is read from `spool`, so write it before closing that. */
export async function exportSite(
  site: Site,
  source: HistorySource,
  spool: LineSpool,
  options: ExportOptions = {},
): Promise<{ rows: RowsInOrder; summary: Summary; observationsFile: Iterable<Uint8Array> }> {
  const { rows, missing } = await gather(site, source, spool, options);
  const cameras = Object.keys(site.cameras);
  const learnt = cameras.flatMap((camera) =>
    source.learnt(camera) ? [[camera, source.learnt(camera)] as const] : [],
  );
  const maps = learnt.flatMap(([camera, own]) => floorMapsIn(own).filter((map) => map.cameras[0] === camera));
  const summary = summarise(site, {
    // The solver's figures are not stored.
    ...{
      rows: [],
      mode: 'online',
      energy: 0,
      lowerBound: NaN,
      optimal: false,
      rounds: 0,
      messages: 0,
      bytes: 0,
    },
    grouping: { energy: 0, lowerBound: 0, maps, unmapped: [] },
    learnt: Object.fromEntries(learnt),
    notices: missing.map(({ camera, reason }) => ({
      level: 'warn',
      camera,
      text: `The export is incomplete: it lacks some or all of this camera. ${reason}`,
    })),
  });
  const { provisional, alongside, cuts, ...counts } = rows.counts();
  summary.counts = { ...counts, ...(summary.overlaps && { alongside, cuts }) };
  summary.complete = missing.length === 0;
  summary.missing = missing;
  summary.export = {
    from: options.fromSeconds ?? null,
    to: options.toSeconds ?? null,
    provisional,
  };
  return { rows, summary, observationsFile: spool.read(rows.lines()) };
}

async function gather(
  site: Site,
  source: HistorySource,
  spool: LineSpool,
  { fromSeconds, toSeconds, progress }: ExportOptions,
): Promise<{ rows: PackedRows; missing: MissingCamera[] }> {
  const cameras = Object.keys(site.cameras);
  const rows = new PackedRows(
    cameras.map((name) => ({ name, hasFloor: site.cameras[name].floor !== undefined })),
  );
  let [done, total, begun] = [0, 0, 0];
  let spoolFailure: unknown;
  const missing = await forEachCamera(
    cameras,
    async (camera) => {
      const cameraIndex = cameras.indexOf(camera);
      for await (const page of source.history(camera, {
        kind: 'history',
        fromSeconds,
        toSeconds,
        descriptors: true,
        earliestFirst: true,
      })) {
        let line: number;
        try {
          line = spool.add(page.rows.map(lineOf));
        } catch (error) {
          spoolFailure ??= error;
        }
        if (spoolFailure) return;
        for (const row of page.rows) rows.put(row, cameraIndex, line!++);
        [done, total] = [done + page.searched, total + (page.toSearch ?? 0)];
        if (page.toSearch !== undefined) begun++;
        // A camera that has not begun is taken to have as many as the others.
        progress?.(done, Math.max(done, Math.round((total * cameras.length) / Math.max(1, begun))));
      }
    },
    source.atOnce,
  );
  if (spoolFailure) throw spoolFailure;
  rows.finish();
  return { rows, missing };
}

/** A descriptor is most of the line. It is base64, and so is spared JSON.stringify's slow search for what to escape. */
function lineOf({ observation }: HistoryRow): string {
  const { descriptor, values } = (observation.appearance ?? {}) as Record<string, unknown>;
  if (typeof values !== 'string') return `${JSON.stringify(observation)}\n`;
  const rest = JSON.stringify({ ...observation, appearance: undefined }).slice(0, -1);
  return `${rest},"appearance":{"descriptor":${JSON.stringify(descriptor)},"values":"${values}"}}\n`;
}
