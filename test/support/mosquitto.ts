import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { delimiter, join } from 'node:path';

/** Undefined when Mosquitto is not installed. In a test, call `needProgram` first. */
export const MOSQUITTO = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'mosquitto'))
  .find(existsSync);

/** Loopback ports that were free a moment ago, all different. */
export async function freePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** A real Mosquitto with these settings, working in `cwd`. Call `stop` at the end. */
export async function runMosquitto(settings: string[], cwd?: string) {
  const folder = mkdtempSync(join(tmpdir(), 'baton-mosquitto-'));
  const file = join(folder, 'mosquitto.conf');
  // As root it would switch to a user who cannot read the test's files.
  writeFileSync(file, `user ${userInfo().username}\n${settings.join('\n')}\n`);
  let child: ChildProcess;

  const start = () =>
    new Promise<void>((resolve, reject) => {
      let log = '';
      child = spawn(MOSQUITTO ?? 'mosquitto', ['-c', file], { cwd, stdio: ['ignore', 'ignore', 'pipe'] });
      child.stderr!.on('data', (chunk) => {
        if (/version \S+ running/.test((log = (log + chunk).slice(-4000)))) resolve();
      });
      child.once('error', reject).once('close', () => reject(new Error(`Mosquitto stopped: ${log}`)));
    });
  const kill = async () => {
    if (child.kill('SIGKILL')) await once(child, 'close');
  };

  await start();
  return {
    /** As a power cut would. `start` brings it back on the same port, with nothing remembered. */
    kill,
    start,
    async stop() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** The same on a free loopback port. */
export async function startMosquitto(settings = ['allow_anonymous true']) {
  const [port] = await freePorts(1);
  const scheme = settings.some((line) => line.startsWith('certfile')) ? 'mqtts' : 'mqtt';
  const broker = await runMosquitto(['set_tcp_nodelay true', `listener ${port} 127.0.0.1`, ...settings]);
  return { ...broker, port, url: `${scheme}://127.0.0.1:${port}` };
}
