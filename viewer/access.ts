// Who may open the viewer's page: anyone on this machine, or anyone with the token.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { InputError } from '../protocol/input-error.js';
import { isLoopback } from '../protocol/transport/endpoint.js';

export const TOKEN_VARIABLE = 'BATON_VIEW_TOKEN';
const MIN_TOKEN_CHARACTERS = 16;
const MAKE_TOKEN = `export ${TOKEN_VARIABLE}=$(openssl rand -hex 16)`;

export interface Address {
  host: string;
  /** 0 is any free one. By default the usual one, or a free one if that is taken. */
  port?: number;
  token?: string;
}

export function checkAddress({ host, token }: Address): void {
  if (token !== undefined && token.length < MIN_TOKEN_CHARACTERS) {
    throw new InputError(`The token needs at least ${MIN_TOKEN_CHARACTERS} characters. Run: ${MAKE_TOKEN}`);
  }
  if (token === undefined && !isLoopback(host)) {
    throw new InputError(
      `--host ${host} could be reached from other machines, so it needs a token. Run: ${MAKE_TOKEN}`,
    );
  }
}

/** The token may be a bearer token, or the password that a browser asks for, with any user name. */
export function hasToken({ authorization = '' }: IncomingHttpHeaders, token: string): boolean {
  const [, scheme = '', value = ''] = /^(\w+) +(.*)$/.exec(authorization) ?? [];
  const login = Buffer.from(value, 'base64').toString();
  const given = scheme.toLowerCase() === 'basic' ? login.slice(login.indexOf(':') + 1) : value;
  return timingSafeEqual(digest(given), digest(token));
}

/**
 * Guards against DNS rebinding. A web site can point its own name at 127.0.0.1, but the browser then sends
 * that name.
 */
export function asksForLoopback({ host = '' }: IncomingHttpHeaders): boolean {
  const [, bracketed, plain] = /^(?:\[([^\]]+)\]|([^:]+))(?::\d+)?$/.exec(host) ?? [];
  return isLoopback(bracketed ?? plain ?? '');
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
