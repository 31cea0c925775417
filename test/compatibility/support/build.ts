import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const ROOT = resolve(import.meta.dirname, '../../..');

export interface Options {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
}

export const readJson = (...path: string[]) => JSON.parse(readFileSync(join(...path), 'utf8'));

const running = new Set<Started>();
export type Started = ReturnType<typeof startProgram>;

export function startProgram(program: string, args: string[], { cwd, env }: Options = {}) {
  // The first release leaves ONNX Runtime's telemetry on.
  const child = spawn(program, args, { cwd, env: { ...process.env, ORT_DISABLE_TELEMETRY: '1', ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {});
  const exited = once(child, 'close').then(([status, signal]) => (status ?? signal) as number | string);
  const started = {
    output,
    exited,
    stdin: child.stdin,
    title: args.join(' '),
    kill: (signal: NodeJS.Signals = 'SIGKILL') => (child.kill(signal), exited),
    /** Its standard output, once it has ended well. */
    async done() {
      const status = await exited;
      if (status === 0) return output.stdout;
      throw new Error(`${args.join(' ')} ended with ${status}:\n${output.stdout}${output.stderr}`);
    },
  };
  running.add(started);
  const forget = () => running.delete(started);
  exited.then(forget, forget);
  return started;
}

/** Ends whatever a failure left running. */
export async function stopPrograms() {
  await Promise.all([...running].map((started) => started.kill()));
}

/** A built Baton, of any version, reached as its package.json says. */
export class Build {
  readonly version: string;
  readonly main: string;
  readonly library: string;

  constructor(readonly root: string) {
    const { version, bin, exports } = readJson(root, 'package.json');
    this.version = version;
    this.main = join(root, bin.baton);
    this.library = join(root, exports['.'].default);
  }

  start(args: string[], options?: Options) {
    return startProgram(process.execPath, [this.main, ...args], options);
  }

  /** What the command prints with --json. Its words are parted by spaces. */
  async json(command: string, options?: Options) {
    return JSON.parse(await this.start([...command.split(' '), '--json'], options).done());
  }
}

export const thisBuild = () => new Build(ROOT);

/** The limit is generous, since it only runs out after a failure. */
export async function until(what: string, holds: () => unknown, seconds = 90) {
  const deadlineMs = performance.now() + 1000 * seconds;
  while (!(await holds())) {
    if (performance.now() > deadlineMs) {
      const logs = [...running].map(({ title, output }) => `${title}\n${output.stderr.slice(-2000)}`);
      throw new Error([`Waited ${seconds} s for ${what}.`, ...logs].join('\n'));
    }
    await sleep(50);
  }
}
