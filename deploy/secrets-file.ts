import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { OwnedFile } from '../files/owned-files.js';
import { readText } from '../files/text.js';
import { InputError } from '../protocol/input-error.js';
import type { Site } from '../protocol/site/site.js';

export const SECRETS_FILE = 'secrets.env';
export const COMPOSE_SECRETS_FILE = 'compose.env';

export function variablesIn(settings: unknown): string[] {
  const uses = JSON.stringify(settings).matchAll(/\$\{([A-Za-z_]\w*)\}/g);
  return [...new Set([...uses].map(([, name]) => name))];
}

/** The values of the variables that `settings` name, as systemd and a shell read them. */
export function secretsFileFor(
  settings: unknown,
  warn: (text: string) => void,
  values = process.env,
): OwnedFile | undefined {
  const lines = variablesIn(settings).map((name) => {
    const value = values[name];
    if (!value) {
      const lack = value === undefined ? 'not set' : 'empty';
      warn(`${name} is ${lack}. Fill it in in ${SECRETS_FILE}, or set it and deploy again.`);
    }
    if (value === undefined) return `# ${name}=''\n`;
    const remark = composeMisreads(value) ? `# Compose takes ${name} from ${COMPOSE_SECRETS_FILE}.\n` : '';
    return remark + assignment(name, value);
  });
  return lines.length > 0 ? { name: SECRETS_FILE, content: lines.join('') } : undefined;
}

/** All that a bundle needs for the variables of `settings`. */
export function bundledSecrets(
  settings: unknown,
  warn: (text: string) => void,
  values: NodeJS.ProcessEnv,
): { files: OwnedFile[]; secrets: Map<string, string | undefined> } {
  const files = [secretsFileFor(settings, warn, values), composeSecretsFileFor(settings, values)];
  return {
    files: files.filter((file) => file !== undefined),
    secrets: new Map(variablesIn(settings).map((name) => [name, values[name]])),
  };
}

/** The few values that Compose needs spelt in another way. */
function composeSecretsFileFor(settings: unknown, values: NodeJS.ProcessEnv): OwnedFile | undefined {
  const lines = variablesIn(settings)
    .filter((name) => composeMisreads(values[name] ?? ''))
    .map((name) => `${name}="${values[name]!.replace(/["\\$]/g, '\\$&')}"\n`);
  const heading = '# For Compose only: a shell would run what is between backticks.\n';
  return lines.length > 0 ? { name: COMPOSE_SECRETS_FILE, content: heading + lines.join('') } : undefined;
}

const needsDoubleQuotes = (value: string): boolean => /['\\]/.test(value);

/** Inside double quotes a shell needs a backslash before a backtick, and Compose keeps that backslash. */
const composeMisreads = (value: string): boolean => needsDoubleQuotes(value) && value.includes('`');

function assignment(name: string, value: string): string {
  if (/\p{Cc}/u.test(value))
    throw new InputError(`The variable ${name} holds a line break or a control character. Remove it.`);
  return needsDoubleQuotes(value)
    ? `${name}="${value.replace(/["\\$`]/g, '\\$&')}"\n`
    : `${name}='${value}'\n`;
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
