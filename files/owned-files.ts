// Replaces the files that Baton wrote in a folder, all together, and never deletes a file of the user's.
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { parseJson } from '../protocol/nesting.js';
import { fileError } from './errors.js';
import { writeFileAtomically, type Content } from './write.js';

const MANIFEST_FILE = '.baton-files.json';
const STAGING_FOLDER = '.baton-staging';

/** A name that stays in its folder. */
const fileNameSchema = z.string().regex(/^[^./\\\0][^/\\\0]*$/);

/** Which of a folder's files Baton wrote, so that it replaces those and no others. */
const manifestSchema = z.object({
  version: z.literal(1),
  /** False while the files are being replaced. */
  whole: z.boolean(),
  /** `describes` is the hash of the file that this one is kept with: see `staysWith`. */
  files: z.array(z.object({ name: fileNameSchema, sha256: z.string(), describes: z.string().optional() })),
});

type Manifest = z.infer<typeof manifestSchema>;
type Entry = Manifest['files'][number];

export interface OwnedFile {
  name: string;
  content: Content;
  /** The name of another of the files. A later write that lacks this file keeps it, if that other one is unchanged. */
  staysWith?: string;
}

/**
 * Replaces the files of the last write by `files`, which appear in the order given. Nothing changes until
 * all are on disk. A file that Baton did not write, or that was edited since, is never deleted: if it is
 * in the way it becomes `NAME.bak`.
 */
export function replaceOwnedFiles(folder: string, files: readonly OwnedFile[]): void {
  const staging = join(folder, STAGING_FOLDER);
  try {
    fs.mkdirSync(folder, { recursive: true });
    fs.rmSync(staging, { recursive: true, force: true });
    try {
      swapIn(folder, staging, stage(staging, files));
    } finally {
      fs.rmSync(staging, { recursive: true, force: true });
    }
  } catch (error) {
    throw fileError(folder, error);
  }
}

/** Whether a write to `folder` began to replace its files and did not finish. */
export function isHalfWritten(folder: string): boolean {
  return readManifest(folder)?.whole === false;
}

function stage(staging: string, files: readonly OwnedFile[]): Entry[] {
  const hashes = new Map<string, string>();
  for (const { name, content } of files) {
    if (!fileNameSchema.safeParse(name).success || hashes.has(name)) {
      throw new Error(`${JSON.stringify(name)} cannot name a result file`);
    }
    writeFileAtomically(join(staging, name), content);
    hashes.set(name, hashOf(join(staging, name)) as string);
  }
  return files.map(({ name, staysWith }) => ({
    name,
    sha256: hashes.get(name) as string,
    describes: staysWith && hashes.get(staysWith),
  }));
}

function swapIn(folder: string, staging: string, fresh: Entry[]): void {
  const names = new Set(fresh.map(({ name }) => name));
  const hashes = new Set(fresh.map(({ sha256 }) => sha256));
  const old = (readManifest(folder)?.files ?? []).filter(
    ({ name, sha256 }) => hashOf(join(folder, name)) === sha256,
  );
  const kept = new Set(old.filter(({ name, describes }) => !names.has(name) && hashes.has(describes ?? '')));
  writeManifest(folder, false, [...old, ...fresh]);
  // The last file to appear is the first to go.
  for (const entry of old.toReversed())
    if (!kept.has(entry)) fs.rmSync(join(folder, entry.name), { force: true });
  for (const { name, sha256 } of fresh.toReversed()) {
    if (hashOf(join(folder, name)) !== sha256) moveAside(join(folder, name));
  }
  for (const { name } of fresh) fs.renameSync(join(staging, name), join(folder, name));
  writeManifest(folder, true, [...kept, ...fresh]);
}

function moveAside(path: string): void {
  const exists = (candidate: string): boolean => Boolean(fs.lstatSync(candidate, { throwIfNoEntry: false }));
  if (!exists(path)) return;
  let backup = `${path}.bak`;
  for (let number = 2; exists(backup); number++) backup = `${path}.${number}.bak`;
  fs.renameSync(path, backup);
}

function hashOf(path: string): string | undefined {
  if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
  const hash = createHash('sha256');
  const chunk = Buffer.allocUnsafe(1 << 16);
  const descriptor = fs.openSync(path, 'r');
  try {
    for (let count; (count = fs.readSync(descriptor, chunk)) > 0;) hash.update(chunk.subarray(0, count));
  } finally {
    fs.closeSync(descriptor);
  }
  return hash.digest('hex');
}

function readManifest(folder: string): Manifest | undefined {
  try {
    return manifestSchema.parse(parseJson(fs.readFileSync(join(folder, MANIFEST_FILE), 'utf8')));
  } catch {
    // With no manifest to trust, every file counts as the user's.
    return undefined;
  }
}

function writeManifest(folder: string, whole: boolean, files: Entry[]): void {
  writeFileAtomically(join(folder, MANIFEST_FILE), `${JSON.stringify({ version: 1, whole, files })}\n`);
}
