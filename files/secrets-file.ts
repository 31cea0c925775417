// Reads secrets.env, the file beside a deployed site file that gives the values of its ${VARIABLE}s.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Site } from '../protocol/site/site.js';
import { readText } from './text.js';

export const SECRETS_FILE = 'secrets.env';

/** The name of each ${VARIABLE} that is used anywhere in `settings`. */
export function variablesIn(settings: unknown): string[] {
  const uses = JSON.stringify(settings).matchAll(/\$\{([A-Za-z_]\w*)\}/g);
  return [...new Set([...uses].map(([, name]) => name))];
}

/** The variables of the bundle in `folder`. None if it is no bundle. */
export function readSecretsFile(folder: string): Map<string, string> {
  const path = join(folder, SECRETS_FILE);
  const text = existsSync(path) ? readText(path) : '';
  const lines = text.matchAll(/^[ \t]*(?:export +)?([A-Za-z_]\w*)[ \t]*=(.*)$/gm);
  return new Map([...lines].map(([, name, value]) => [name, unquoted(value.trim())]));
}

function unquoted(value: string): string {
  const [, single, double] = /^(?:'([^']*)'|"((?:[^"\\]|\\.)*)")\s*(?:#.*)?$/.exec(value) ?? [];
  return single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? value.replace(/^'(.*)'$/, '$1');
}

/** Calls `read`, which must not be asynchronous, with `values` in the environment. */
export function withVariables<Result>(values: Map<string, string>, read: () => Result): Result {
  const before = [...values.keys()].map((name) => [name, process.env[name]] as const);
  for (const [name, value] of values) process.env[name] = value;
  try {
    return read();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

/** Takes the variables that a bundle's site names, and that the environment lacks, from the file beside it. */
export function adoptSecrets(site: Site): void {
  const lacking = variablesIn(site).filter((name) => !process.env[name]);
  if (lacking.length === 0) return;
  try {
    for (const [name, value] of readSecretsFile(site.folder))
      if (lacking.includes(name)) process.env[name] = value;
  } catch {
    // The file may be for root alone. A variable that is still unset is reported where it is used.
  }
}
