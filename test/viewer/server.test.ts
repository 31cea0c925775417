import { once } from 'node:events';
import { type IncomingMessage, request, type RequestOptions } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createSite } from '../../files/load-site.js';
import { Broadcast } from '../../viewer/live/broadcast.js';
import { LiveSite } from '../../viewer/live/live-site.js';
import { pageRoute, serve } from '../../viewer/server.js';
import { baton } from '../support/baton.js';
import { folderOf } from '../support/files.js';
import { closedAfterTest, eventually } from '../support/network.js';
import { eventOf } from './messages.js';

const TOKEN = 'a long: token, café';
const loopback = { host: '127.0.0.1', port: 0 };
const routes = { '/': pageRoute('page') };

async function ask(url: string, options: RequestOptions = {}) {
  const [response] = await once(request(url, { agent: false, ...options }).end(), 'response');
  return response as IncomingMessage;
}

const statusOf = async (url: string, options?: RequestOptions) =>
  (await ask(url, options)).resume().statusCode;

test('with no token it answers only to a loopback name, and only to GET', async () => {
  const { url } = closedAfterTest(await serve(loopback, routes));
  const asHost = (host: string) => statusOf(url, { headers: { host } });
  for (const host of ['localhost:9', 'LOCALHOST', '127.0.0.1:80', '[::1]:80'])
    expect(await asHost(host)).toBe(200);
  for (const host of [
    'other.test',
    'localhost.other.test',
    '127.0.0.1.other.test:80',
    'localhost:80@other.test',
  ]) {
    expect(await asHost(host)).toBe(403);
  }
  expect(await statusOf(url, { method: 'POST' })).toBe(405);
  for (const path of ['/../package.json', '//', '/%', '/constructor'])
    expect(await statusOf(url, { path })).toBe(404);
});

test('with a token, every path needs it, under any name', async () => {
  const { url } = closedAfterTest(await serve({ ...loopback, token: TOKEN }, routes));
  for (const path of ['/', '/events', '/thumbnail']) expect(await statusOf(url, { path })).toBe(401);
  for (const auth of [':', `${TOKEN}:`, `me:${TOKEN}x`]) expect(await statusOf(url, { auth })).toBe(401);
  expect(await statusOf(url, { headers: { authorization: 'Bearer wrong' } })).toBe(401);
  expect(await statusOf(url, { auth: `me:${TOKEN}`, headers: { host: 'viewer.test' } })).toBe(200);
});

test('a port that is taken is named', async () => {
  const port = Number(new URL(closedAfterTest(await serve(loopback, routes)).url).port);
  await expect(serve({ ...loopback, port }, routes)).rejects.toThrow(`--port ${port} is in use`);
});

test('a page that stops reading is dropped, not buffered for', async () => {
  const live = new LiveSite(createSite({ name: 's', cameras: { a: {} } }), { maxObservations: 10 });
  const broadcast = closedAfterTest(new Broadcast(live, () => true));
  let dropped = false;
  const { url } = closedAfterTest(
    await serve(loopback, { '/': (response) => broadcast.add(response.on('close', () => (dropped = true))) }),
  );
  (await ask(url)).on('error', () => {});
  let count = 0;
  await eventually(() => {
    for (let more = 0; more < 200; more++) live.identity(eventOf(String(count++).padEnd(500), 'a', 0));
    expect(dropped).toBe(true);
  });
});

test.for([
  [['site.yaml', '--host', '0.0.0.0'], /needs a token.*BATON_VIEW_TOKEN/],
  [['site.yaml', '--token', 'short'], /at least 16 characters/],
  [['site.yaml'], /site\.yaml names no broker/],

  [['missing'], /missing: there is no such file or folder/],
  [['empty'], /empty: there is no summary\.json/],
  [[join('empty', 'report.html')], /give its folder: empty/],
] as const)('baton view %j is refused with the mend', async ([args, message]) => {
  const cwd = folderOf({ 'site.yaml': 'name: s\ncameras: { a: {} }', 'empty/report.html': '' });
  const { status, stdout, stderr } = await baton(['view', '--port', '0', ...args], { cwd });
  expect({ status, stdout, stderr }).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});
