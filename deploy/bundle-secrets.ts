// Writes a bundle's secrets.env, quoted so that systemd, a shell and Compose all read the same values.
import type { OwnedFile } from '../files/owned-files.js';
import { SECRETS_FILE, variablesIn } from '../files/secrets-file.js';
import { InputError } from '../protocol/input-error.js';

export const COMPOSE_SECRETS_FILE = 'compose.env';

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
