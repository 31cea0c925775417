import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { TestContext } from 'vitest';
import { dataPath } from '../../bench/data.js';

/** The path of some evaluation data. Skips the test, saying so, when it is absent. */
export function needData(context: TestContext, ...parts: string[]) {
  const path = dataPath(...parts);
  if (!existsSync(path)) context.skip(`${parts.join('/')} is absent: set BATON_DATA to the evaluation data`);
  return path;
}

/** Skips the test on a user's machine, and fails it in CI. */
export function missingPackage(context: TestContext, debianPackage: string): never {
  const advice = `install it with: apt-get install ${debianPackage}`;
  if (process.env.CI) throw new Error(`A system package is missing; ${advice}`);
  return context.skip(advice);
}

export function needProgram(context: TestContext, program: string, debianPackage: string) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  const path = folders.map((folder) => join(folder, program)).find(existsSync);
  return path ?? missingPackage(context, debianPackage);
}
