// Parses the address of a stream or a broker. A URL parser will not do, since users type passwords with @, / and # in
// them unescaped, and a wrong split would send part of a password to DNS as a host name.
import { isIP } from 'node:net';
import { InputError } from './input-error.js';
import { expandVariables, rememberSecret } from './secrets.js';

/** A source's, a topic's or a broker's address, in parts. The login is as its server expects it. */
export interface Address {
  /** In lower case. */
  scheme: string;
  username?: string;
  password?: string;
  /** An IPv6 address has no brackets. */
  host: string;
  port?: number;
  /** The path and the query, as written. */
  rest: string;
}

const MAX_ADDRESS_CHARACTERS = 4096;
/** The `hostLikeness` of a name with no dot, port or path. */
const BARE_NAME = 1;
const SCHEME = /^([a-z][a-z\d+.-]+):\/\//i;
const PLACE = /^(?:\[([\da-f:.]+(?:%[\w.-]+)?)\]|([\p{L}\p{M}\p{N}_.-]+))(?::(\d{0,5}))?([/?#].*|\s*)$/isu;
const LOGIN_ENDING_IN_VARIABLE = /^([^/]*:\/\/[^/?#]*\})@(?![^/]*@)/;
const PASSWORD_VARIABLE_IN_QUERY = /(?<=[?&][\w-]*(?:pass|pwd)[\w-]*=)(\$\{\w+\})/i;
const SECRET_IN_PATH = /(?:pass|pwd|token|secret|key|auth)[\w-]{0,32}=/i;
/**
 * Escapes that no encoder would write: of a letter, a digit or most control characters. One shows that a % is literal.
 */
const NEEDLESS_ESCAPE = /%(?:3\d|[46][1-9a-f]|[57][\da]|0[0-8bcef]|1[\da-f]|7f)/i;

export const isAddress = (text: string): boolean => SCHEME.test(text);

/**
 * Expands the variables in a setting that may be an address. Its login is then percent-encoded, so that any
 * reader finds the same host, and `redact` hides its password. A path comes back as it is.
 */
export function expandAddress(text: string, where: string, { hasPath = true } = {}): string {
  const expand = (part: string): string => expandVariables(part, where);
  if (!isAddress(expand(text))) return expand(text);
  const expanded = text
    .split(PASSWORD_VARIABLE_IN_QUERY)
    .map((part, index) => (index % 2 === 0 ? expand(part) : asQueryValue(expand(part))))
    .join('');
  const throughLogin = LOGIN_ENDING_IN_VARIABLE.exec(text)?.[1];
  let loginEnd = throughLogin === undefined ? undefined : expand(throughLogin).length;
  if (!hasPath && expanded.includes('@')) loginEnd = expanded.lastIndexOf('@');
  const address = formatAddress(parseAddress(expanded, where, loginEnd));
  if (/^\$\{\w+\}$/.test(text)) rememberSecret(address, text);
  return address;
}

/** Some cameras decode no query, so a value is escaped only if it could not arrive otherwise. */
function asQueryValue(password: string): string {
  return /[#&\s]/.test(password) ? percentEncoded(password) : password;
}

/**
 * Reads an address whose password may be as typed, and has `redact` hide that password. `loginEnd` is the
 * index of the @ that ends the login, if that is known. An error never quotes the text.
 */
export function parseAddress(text: string, where: string, loginEnd?: number): Address {
  if (text.length > MAX_ADDRESS_CHARACTERS)
    throw new InputError(`${where}: the address is over ${MAX_ADDRESS_CHARACTERS} characters. Shorten it.`);
  const [prefix = '', written = ''] = SCHEME.exec(text) ?? [];
  const [scheme, body] = [written.toLowerCase(), text.slice(prefix.length)];
  const at = loginEnd === undefined ? findLoginEnd(body, where) : loginEnd - prefix.length;
  const place = placeAfter(body, at);
  if (!prefix || !place)
    throw new InputError(
      `${where}: the address has no valid host and port. Write it as ${scheme || 'SCHEME'}://USER:PASSWORD@HOST:PORT, in quotes.`,
    );
  if (at < 0) return { scheme, ...place };
  const [, username, password] = /^([^:]*)(?::(.*))?$/s.exec(body.slice(0, at))!;
  const login = {
    username: decodeLoginPart(username, scheme),
    password: password && decodeLoginPart(password, scheme),
  };
  for (const secret of [password, login.password]) rememberSecret(secret ?? '');
  return { scheme, ...login, ...place };
}

export function formatAddress(address: Address, escape = percentEncoded): string {
  const { scheme, username, password, rest } = address;
  const login = [username, password].flatMap((part) => (part === undefined ? [] : [escape(part)]));
  return `${scheme}://${login.length > 0 ? `${login.join(':')}@` : ''}${hostAndPort(address)}${rest}`;
}

export function hostAndPort({ host, port }: Pick<Address, 'host' | 'port'>): string {
  return `${host.includes(':') ? `[${host}]` : host}${port === undefined ? '' : `:${port}`}`;
}

type Place = Pick<Address, 'host' | 'port' | 'rest'>;

function placeAfter(body: string, at: number): Place | undefined {
  const [, bracketed, name, port, rest] = PLACE.exec(body.slice(at + 1)) ?? [];
  if (rest === undefined || Number(port) > 65_535) return undefined;
  return { host: bracketed ?? name, port: port ? Number(port) : undefined, rest: rest.trimEnd() };
}

/**
 * A password may hold @ and /, and so may a path. The login ends at the @ that is followed by what looks most
 * like a host, and at the last of equals. With no login this gives -1.
 */
function findLoginEnd(body: string, where: string): number {
  const last = body.lastIndexOf('@');
  const mayHavePassword = /^[^:/?#[]*:/.test(body);
  if (!mayHavePassword) return body.slice(0, body.search(/[/?#]|$/)).lastIndexOf('@');
  let best = { at: last, likeness: -1 };
  for (const at of [-1, ...[...body.matchAll(/@/g)].map(({ index }) => index)]) {
    const place = placeAfter(body, at);
    if (!place || (at >= 0 && at < body.indexOf(':'))) continue;
    // Only a path or a query can run on to a later @.
    if (at !== last && !/^(\/|\?[\w.-]+=)/.test(place.rest)) continue;
    const likeness = hostLikeness(place, at < 0, at === last);
    const between = best.likeness < 0 ? '' : body.slice(best.at + 1, at);
    // Some cameras take their password in the path or the query.
    if (SECRET_IN_PATH.test(between)) break;
    // A query may hold an email address, or the whole address of another stream.
    const isQueryValue =
      /[?&][\w.-]+=[^&]*$/.test(between) &&
      between.includes('?') &&
      (between.includes('://') ||
        likeness <= best.likeness ||
        !(isIP(place.host) || place.port || place.rest));
    // In u:p@cam/live@main either name may be the host, and a wrong guess would give the password away.
    if (at === last && likeness === BARE_NAME && best.likeness === BARE_NAME && best.at >= 0 && !isQueryValue)
      throw new InputError(
        `${where}: it is unclear which @ ends the login. Write the other as %40, or put the password in a variable.`,
      );
    if (likeness >= best.likeness && !isQueryValue) best = { at, likeness };
  }
  return best.at;
}

/** A rank from 0 to 6 of how surely this is the host. `isFirst`: no @ comes before it. `isLast`: none comes after. */
function hostLikeness({ host, port, rest }: Place, isFirst: boolean, isLast: boolean): number {
  const isDotted = /[^.]\.\p{L}{2,}\.?$/u.test(host);
  // Text before any @ is either the host or a username, and few usernames look like a host.
  if (isIP(host) || host.toLowerCase() === 'localhost') return isFirst ? 6 : 5;
  if (isFirst && isDotted) return 4;
  if (/^[\d.]+$/.test(host)) return 0;
  const isQualified = isDotted || port !== undefined;
  if (isLast && (isQualified || rest.startsWith('/'))) return 3;
  return isQualified ? 2 : BARE_NAME;
}

/** Decodes a username or a password, so that %23 is #, unless the text shows that it was never percent-encoded. */
function decodeLoginPart(text: string, scheme: string): string {
  const isAllEscapes = /^(%[\da-f]{2}){4,}$/i.test(text);
  if (/[/?#]/.test(text) || (NEEDLESS_ESCAPE.test(text) && !isAllEscapes)) return text;
  try {
    // ffmpeg reads the escapes beside a lone %, so a stream's address may rely on that.
    return scheme.startsWith('mqtt')
      ? decodeURIComponent(text)
      : text.replace(/(%[\da-f]{2})+/gi, decodeURIComponent);
  } catch {
    return text;
  }
}

function percentEncoded(text: string): string {
  // Passing through a Buffer replaces a lone surrogate, on which encodeURIComponent would throw.
  return encodeURIComponent(Buffer.from(text).toString());
}
