// The HTTP server of `baton view`.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { InputError, messageOf } from '../protocol/input-error.js';
import { type Address, asksForLoopback, checkAddress, hasToken, TOKEN_VARIABLE } from './access.js';

const USUAL_PORT = 8420;
const MAX_CONNECTIONS = 256;

const HEADERS = {
  'Content-Type': 'text/plain; charset=utf-8',
  'Cache-Control': 'no-store',
  'Content-Security-Policy': "frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
};

export type Route = (response: ServerResponse, query: URLSearchParams) => void;

export interface ViewServer {
  url: string;
  close(): Promise<void>;
}

export function pageRoute(html: string): Route {
  const body = Buffer.from(html);
  return (response) => response.writeHead(200, { 'Content-Type': 'text/html; charset=utf-8' }).end(body);
}

/** Serves `routes`, by path, to those who may see them. Nothing can be changed through it. */
export async function serve(address: Address, routes: Record<string, Route>): Promise<ViewServer> {
  checkAddress(address);
  const server = createServer((request, response) => {
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
    if (refused(request, response, address.token)) return;
    const [, path, query] = /^([^?]*)(.*)$/s.exec(request.url ?? '')!;
    if (Object.hasOwn(routes, path)) routes[path](response, new URLSearchParams(query));
    else response.writeHead(404).end('There is no such page. Try /.\n');
  });
  server.maxConnections = MAX_CONNECTIONS;
  await listen(server, address);
  const { host } = address;
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

function refused({ method, headers }: IncomingMessage, response: ServerResponse, token?: string): boolean {
  if (token === undefined && !asksForLoopback(headers)) {
    response
      .writeHead(403)
      .end(`Open this page as localhost or 127.0.0.1. For any other name, set ${TOKEN_VARIABLE}.\n`);
  } else if (token !== undefined && !hasToken(headers, token)) {
    response
      .writeHead(401, { 'WWW-Authenticate': 'Basic realm="Baton", charset="UTF-8"' })
      .end("Give the viewer's token as the password, with any user name.\n");
  } else if (method !== 'GET') {
    response.writeHead(405, { Allow: 'GET' }).end('The viewer only listens.\n');
  }
  return response.headersSent;
}

async function listen(server: Server, { host, port }: Address): Promise<void> {
  try {
    await once(server.listen(port ?? USUAL_PORT, host), 'listening');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE' && port === undefined) return listen(server, { host, port: 0 });
    if (code === 'EADDRINUSE') throw new InputError(`--port ${port} is in use. Give another, or 0 for any.`);
    throw new InputError(`Cannot listen on ${host} (${messageOf(error)}). Check --host and --port.`);
  }
}
