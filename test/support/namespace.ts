import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, type TestContext } from 'vitest';
import { scratchFolder } from './baton.js';
import { needProgram } from './needs.js';

/** The C library and its helpers answer a name from these, or ask port 53. */
const LOOKUP = /"\/etc\/hosts"|systemd\/resolve|avahi/;

/** A network with nothing but loopback, until the running test ends. */
export async function loopbackOnly(context: TestContext) {
  if (process.platform !== 'linux') context.skip('it needs the network namespaces of Linux');
  const [ip, strace] = [needProgram(context, 'ip', 'iproute2'), needProgram(context, 'strace', 'strace')];
  const [unshare, nsenter] = ['unshare', 'nsenter'].map((name) => needProgram(context, name, 'util-linux'));
  const flags = [['-n'], ['-r', '-n']].find(
    (way) => spawnSync(unshare, [...way, ip, 'link', 'set', 'lo', 'up']).status === 0,
  );
  if (!flags && process.env.CI) throw new Error('CI must be able to make a network namespace.');
  if (!flags) return context.skip('this user may not make a network namespace');
  const holder = spawn(unshare, [...flags, 'sh', '-c', `${ip} link set lo up && echo up && exec cat`]);
  onTestFinished(() => void holder.kill());
  await once(holder.stdout, 'data');
  const entry = [
    '-t',
    `${holder.pid}`,
    '-n',
    ...(flags.includes('-r') ? ['-U', '--preserve-credentials'] : []),
  ];

  const start = (words: string[], env = process.env) => {
    const child = spawn(nsenter, [...entry, ...words], { env, detached: true });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
    onTestFinished(() => {
      if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid!, 'SIGKILL');
    });
    return { child, output: () => output };
  };

  /** Runs a program as a user would, with an empty home, and watches it and all that it starts. */
  const watch = (words: string[], variables: NodeJS.ProcessEnv = {}) => {
    const folder = scratchFolder();
    const [HOME, TMPDIR, trace] = ['home', 'tmp', 'trace'].map((name) => join(folder, name));
    for (const path of [HOME, TMPDIR]) mkdirSync(path);
    // Nothing else is inherited: CI, for one, would silence ONNX Runtime's telemetry.
    const env = { PATH: process.env.PATH, HOME, TMPDIR, ...variables };
    const calls = 'trace=connect,sendto,sendmsg,sendmmsg,openat';
    const { child, output } = start(
      [strace, '-f', '--seccomp-bpf', '-qq', '-e', calls, '-o', trace, ...words],
      env,
    );
    const ended = once(child, 'close').then(([status]) => {
      const text = readFileSync(trace, 'utf8');
      const peers = [...text.matchAll(/sin6?_port=htons\((\d+)\)[^"]*"([^"]+)"/g)];
      return {
        status,
        output: output(),
        contacted: [...new Set(peers.map(([, port, host]) => `${host}:${port}`))].sort(),
        lookups: text.split('\n').filter((line) => LOOKUP.test(line) || line.includes('htons(53)')),
        filesLeft: [HOME, TMPDIR].flatMap((path) => readdirSync(path, { recursive: true })),
      };
    });
    // strace itself ignores the signal, and ends with the program.
    return { ended, interrupt: () => process.kill(-child.pid!, 'SIGINT') };
  };
  return { start, watch };
}
