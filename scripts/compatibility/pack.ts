// Packs what a release wrote into an archive that can be committed.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';

/** An appearance model alone takes 0.7 MB, however few crops it is trained on. */
const MAX_ARCHIVE_BYTES = 1_200_000;

/** Archives some entries of a folder with no owner or date, and refuses if they name one of this machine's paths. */
export function pack(cwd: string, entries: string[], archive: string, machinePaths: string[] = []): void {
  const anonymous = ['--owner=0', '--group=0', '--numeric-owner', '--mtime=@0', '--sort=name'];
  // A store's reserve is megabytes of random bytes, which an agent writes again.
  const options = ['-cf', '-', ...anonymous, '--exclude=reserve'];
  const content = execFileSync('tar', [...options, ...entries], { cwd, maxBuffer: 1 << 28 });
  for (const path of machinePaths) assert(!content.includes(path), `${archive} would hold the path ${path}.`);
  const packed = gzipSync(content, { level: 9 });
  assert(packed.length <= MAX_ARCHIVE_BYTES, `${archive} would take ${packed.length} bytes. Record less.`);
  writeFileSync(archive, packed);
}
