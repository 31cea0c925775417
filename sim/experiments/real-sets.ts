// Reads the real recordings of the evaluation data, tracks them once, and scores any linking of those tracks.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { joinPieces } from '../../coordinator-free/overlap/piece-observations.js';
import { evaluate } from '../../evaluation/evaluate.js';
import type { LinkScores } from '../../evaluation/links.js';
import { peopleByBoxes } from '../../evaluation/people-by-boxes.js';
import { readScoredBoxes } from '../../evaluation/read-boxes.js';
import type { SiteScores } from '../../evaluation/score-cameras.js';
import { scoreIdentities } from '../../evaluation/score-identities.js';
import { loadSite } from '../../files/load-site.js';
import { readObservations } from '../../files/observations.js';
import { writeResultFolder } from '../../files/result-folder.js';
import { readTruthTable } from '../../files/truth-table.js';
import type { IdentityRow, Observation } from '../../protocol/observation.js';
import { boxesByPiece } from '../../runner/piece-boxes.js';
import { runSite } from '../../runner/run-site.js';
import type { World } from '../world/world.js';

export type RealScores = SiteScores & Partial<LinkScores> & { people: number; identities: number };

export interface RealSet {
  world: World;
  /** As `baton eval` would. `observations` are the pieces that linking cut the tracks into, if it cut any. */
  score(rows: readonly IdentityRow[], observations?: readonly Observation[]): RealScores;
}

export function hasRealSet(folder: string): boolean {
  return existsSync(join(folder, 'site.yaml'));
}

/** A set has either observations and a truth table, or sources and true boxes. */
export async function openRealSet(folder: string, onProgress: (share: number) => void): Promise<RealSet> {
  const site = loadSite(join(folder, 'site.yaml'));
  const worldOf = (observations: Observation[], truth: Map<string, string>): World => ({
    site,
    observations: observations.toSorted((a, b) => a.enter - b.enter),
    truth,
    walkerCount: new Set(truth.values()).size,
  });
  if (existsSync(join(folder, 'observations.jsonl'))) {
    const truth = readTruthTable(join(folder, 'truth.csv'));
    const world = worldOf(readObservations(join(folder, 'observations.jsonl'), site), truth);
    return { world, score: (rows) => scoreIdentities(rows, truth) };
  }

  const truthFolder = join(folder, 'truth');
  const ran = await runSite(
    { ...site, linking: { ...site.linking, overlap: false } },
    { progress: (done, total) => onProgress(total ? done / total : 0) },
  );
  const tracks = joinPieces(ran.observations);
  function inResultFolder<Value>(
    rows: readonly IdentityRow[],
    observations: readonly Observation[],
    read: (result: string) => Value,
  ): Value {
    const result = mkdtempSync(join(tmpdir(), 'baton-experiment-'));
    try {
      const boxes = boxesByPiece(observations, ran.boxes!);
      writeResultFolder(result, { ...ran, rows, observations, boxes, reportHtml: '' });
      return read(result);
    } finally {
      rmSync(result, { recursive: true, force: true });
    }
  }
  const people = inResultFolder(ran.rows, ran.observations, (result) =>
    peopleByBoxes(
      ran.rows,
      Object.keys(site.cameras).map((name) => ({
        ...readScoredBoxes(join(result, `${name}.txt`), join(truthFolder, `${name}.txt`), { name }),
        name,
      })),
    ),
  );
  return {
    // A track that matches no true box is a person of its own.
    world: worldOf(tracks, new Map(tracks.map(({ id }) => [id, people.get(id) ?? `false-${id}`]))),
    score: (rows, observations = tracks) =>
      inResultFolder(rows, observations, (result) => evaluate(result, truthFolder).scores as RealScores),
  };
}
