import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { OwnedFile } from '../protocol/files/owned-files.js';
import { readText } from '../protocol/files/text.js';
import { InputError } from '../protocol/input-error.js';

const SECRETS_FILE = 'secrets.env';

/** The values of the variables that `settings` name, as systemd, Compose and a shell all read them. */
export function secretsFileFor(settings: unknown, warn: (text: string) => void): OwnedFile | undefined {
  const uses = JSON.stringify(settings).matchAll(/\$\{([A-Za-z_]\w*)\}/g);
  const lines = [...new Set([...uses].map(([, name]) => name))].map((name) => {
    const value = process.env[name];
    if (value !== undefined) return `${name}=${quoted(name, value)}\n`;
    warn(`${name} is not set. Fill it in in ${SECRETS_FILE}, or set it and deploy again.`);
    return `# ${name}=''\n`;
  });
  return lines.length > 0 ? { name: SECRETS_FILE, content: lines.join('') } : undefined;
}

/** The variables of the bundle in `folder`. None if it is no bundle. */
export function readSecretsFile(folder: string): Map<string, string> {
  const path = join(folder, SECRETS_FILE);
  const lines = existsSync(path) ? readText(path).matchAll(/^ *([A-Za-z_]\w*)=(.*)$/gm) : [];
  return new Map([...lines].map(([, name, value]) => [name, unquoted(value.trim())]));
}

function unquoted(value: string): string {
  if (/^".*"$/.test(value)) return value.slice(1, -1).replace(/\\(["\\$`])/g, '$1');
  return /^'.*'$/.test(value) ? value.slice(1, -1) : value;
}

function quoted(name: string, value: string): string {
  if (/\p{Cc}/u.test(value))
    throw new InputError(`The variable ${name} holds a line break or a control character. Remove it.`);
  return /['\\]/.test(value) ? `"${value.replace(/["\\$`]/g, '\\$&')}"` : `'${value}'`;
}
