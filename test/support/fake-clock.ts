import { existsSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TestContext } from 'vitest';
import { scratchFolder } from './baton.js';
import { missingPackage } from './needs.js';

/** A wall clock for the processes that are given `env`, so far ahead of the true one. `set` steps it. */
export function fakeClock(context: TestContext, aheadSeconds: number) {
  const library = (existsSync('/usr/lib') ? ['', ...readdirSync('/usr/lib')] : [])
    .map((folder) => join('/usr/lib', folder, 'faketime/libfaketimeMT.so.1'))
    .find(existsSync);
  if (!library) return missingPackage(context, 'faketime');
  const file = join(scratchFolder(), 'clock');
  const set = (seconds: number) => {
    writeFileSync(`${file}.next`, `${seconds < 0 ? '' : '+'}${seconds}\n`);
    renameSync(`${file}.next`, file);
  };
  set(aheadSeconds);
  const env = {
    LD_PRELOAD: library,
    FAKETIME_TIMESTAMP_FILE: file,
    FAKETIME_CACHE_DURATION: '1',
    FAKETIME_DONT_FAKE_MONOTONIC: '1',
  };
  return { env, set };
}
