import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo, Server, Socket } from 'node:net';
import { delimiter, dirname, join } from 'node:path';
import { onTestFinished, type TestContext } from 'vitest';
import { needProgram } from './needs.js';

/** Each gives the environment in which the command finds that ffmpeg. */
export const FFMPEGS: [name: string, choose: (context: TestContext) => NodeJS.ProcessEnv][] = [
  ['the ffmpeg on PATH', (context) => ({ PATH: dirname(needProgram(context, 'ffmpeg', 'ffmpeg')) })],
  ['the packaged ffmpeg', () => ({ PATH: '' })],
  ...(process.env.BATON_OTHER_FFMPEGS?.split(delimiter) ?? []).map((path): (typeof FFMPEGS)[number] => [
    path,
    () => ({ PATH: dirname(path) }),
  ]),
];

/** Listens on loopback until the running test ends, and gives the port. */
export async function listen(server: Server) {
  const sockets: Socket[] = [];
  server.on('connection', (socket) => sockets.push(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return (server.address() as AddressInfo).port;
}

/** Serves a folder's files to anyone who gives a Basic login, and notes each login. */
export function askingForLogin(folder: string, logins: string[]) {
  return ({ headers, url = '' }: IncomingMessage, response: ServerResponse) => {
    const basic = headers.authorization?.replace('Basic ', '');
    if (basic === undefined)
      return void response.writeHead(401, { 'www-authenticate': 'Basic realm="cam"' }).end();
    logins.push(Buffer.from(basic, 'base64').toString());
    if (existsSync(join(folder, url))) response.end(readFileSync(join(folder, url)));
    else response.writeHead(404).end();
  };
}
