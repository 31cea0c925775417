// Expands ${VARIABLE} in settings, and remembers every secret so that `redact` can mask it in any message.
import { InputError } from './input-error.js';

/** Masking anything shorter would garble ordinary text. Inside a URL's login it is masked anyway. */
const SHORTEST_SECRET = 4;
/** A shorter value may be a port or a common word, so it is masked only where it stands alone. */
const SHORTEST_SECRET_INSIDE_WORDS = 8;
const MAX_SECRETS = 50_000;

const URL_LOGIN = /:\/\/[^\s"]{1,512}@/g;
const NAMED_SECRET =
  /((?:pass|pwd|token|secret|key|auth|sig|credential|session)[\w-]{0,32}=)(?!\.\.\.)[^\s&"\\]+/gi;
const LONG_QUERY_VALUE = /([?&][\w.-]{1,64}=)[^\s&"\\]{16,}/g;

const variableOfSecret = new Map<string, string>();
let secretPattern: RegExp | undefined;

/** Replaces each `${NAME}` from the environment, and has `redact` hide the values from then on. */
export function expandVariables(text: string, where: string, environment = process.env): string {
  return text.replace(/\$\{([^{}]*)\}/g, (_, name: string) => {
    if (!/^[A-Za-z_]\w*$/.test(name)) {
      throw new InputError(`${where}: write a variable as \${NAME}, with letters, digits and _ only.`);
    }
    const value = environment[name];
    if (typeof value !== 'string') {
      throw new InputError(`${where}: the environment variable ${name} is not set. Run: export ${name}=...`);
    }
    const password = value.includes('/') ? '' : value.slice(value.indexOf(':') + 1);
    for (const secret of [value, password]) rememberSecret(secret, `\${${name}}`);
    return value;
  });
}

/** Has `redact` hide a value that came from elsewhere, such as a password file. */
export function rememberSecret(secret: string, shownAs = '***'): void {
  if (secret.length < SHORTEST_SECRET) return;
  for (const spelling of spellingsOf(secret)) {
    if (variableOfSecret.has(spelling) || variableOfSecret.size >= MAX_SECRETS) continue;
    variableOfSecret.set(spelling, shownAs);
    secretPattern = undefined;
  }
}

/** Has `redact` hide all that may be a login, in text that is no well-formed address or was never read as one. */
export function rememberLoginIn(text: string): void {
  const login = text.slice(0, Math.max(0, text.lastIndexOf('@'))).replace(/^[^:]*:\/+/, '');
  if (login.includes(':')) rememberSecret(login);
}

/** `text` without URL logins, tokens in queries, or any value that a variable expanded to. */
export function redact(text: string): string {
  let masked = text;
  if (variableOfSecret.size > 0) {
    secretPattern ??= patternOf([...variableOfSecret.keys()]);
    masked = masked.replace(secretPattern, (secret) => variableOfSecret.get(secret) ?? '***');
  }
  return masked
    .replace(URL_LOGIN, '://***@')
    .replace(NAMED_SECRET, '$1***')
    .replace(LONG_QUERY_VALUE, '$1***');
}

/** Other programs echo a secret as they received it, or as a URL or JSON spells it. */
function spellingsOf(secret: string): string[] {
  const spellings = [secret, JSON.stringify(secret).slice(1, -1)];
  try {
    spellings.push(encodeURIComponent(secret), decodeURIComponent(secret));
  } catch {
    // A stray % means that it was never URL-encoded.
    spellings.push(encodeURIComponent(Buffer.from(secret).toString()));
  }
  return spellings.filter((spelling) => spelling.length >= SHORTEST_SECRET);
}

function patternOf(secrets: string[]): RegExp {
  const choices = secrets
    .sort((a, b) => b.length - a.length)
    .map((secret) => {
      const literal = secret.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
      return secret.length < SHORTEST_SECRET_INSIDE_WORDS ? `(?<![\\w.])${literal}(?!\\w)` : literal;
    });
  return new RegExp(choices.join('|'), 'g');
}
