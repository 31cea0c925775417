// `baton sim --processes`: starts the agents, gives them their observations, and gathers their results.
import { sumGroupings } from '../../coordinator-free/peer/totals.js';
import { withAlongside } from '../../files/identities.js';
import { fork, type ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { builtFile } from '../../protocol/built-file.js';
import type { SiteModel } from '../../protocol/site-model.js';
import type { Outcome } from '../../files/summarise.js';
import type { Observation } from '../../protocol/observation.js';
import type { Site } from '../../protocol/site/site.js';
import { groupBy, sumOf } from '../../math/collections.js';
import { openBroker } from './broker.js';
import type { AgentMessage, AgentResult, Job } from './messages.js';

/** Each takes about 100 MB. */
export const MAX_PROCESSES = 100;

interface Options {
  mode: Outcome['mode'];
  model?: SiteModel;
  /** The URL of a running broker. By default an embedded one is started. */
  broker?: string;
  signal?: AbortSignal;
  onProgress?: (share: number) => void;
}

interface ProcessesOutcome extends Outcome {
  observations: readonly Observation[];
  /** The mean over the agents, as each last reported it. */
  agentMemoryBytes: number;
}

interface AgentProcess {
  child: ChildProcess;
  ready: Promise<void>;
  result: Promise<AgentResult>;
  exited: Promise<void>;
}

function startAgent(camera: string, warn: (text: string) => void): AgentProcess {
  const child = fork(builtFile('sim/processes/agent-process.js'), {
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const exited = new Promise<void>((resolve) =>
    child.on('exit', () => resolve()).on('error', () => resolve()),
  );
  const ready = new Promise<void>((resolve) => child.once('message', () => resolve()));
  const result = new Promise<AgentResult>((resolve, reject) => {
    const fail = (cause: string): void => reject(new Error(`The agent of "${camera}" failed: ${cause}`));
    child.on('message', (message: AgentMessage) => {
      if (message.kind === 'warning') warn(message.text);
      else if (message.kind === 'done') resolve(message.result);
      else if (message.kind === 'failed') fail(message.text);
    });
    child.on('error', ({ message }) => fail(message));
    child.on('exit', (status, signal) => fail(`its process ended with ${signal ?? `status ${status}`}.`));
  });
  return { child, ready, result, exited };
}

/** Links with one process for each camera: the deployed daemon, with its own store, over real MQTT. */
export async function linkInProcesses(
  site: Site,
  observations: readonly Observation[],
  { mode, model, broker: url, signal, onProgress }: Options,
): Promise<ProcessesOutcome> {
  const cameras = Object.keys(site.cameras);
  const byCamera = groupBy(observations, ({ camera }) => camera);
  const notices: NonNullable<Outcome['notices']>[number][] = [];
  const broker = await openBroker(url, site.linking.silenceSeconds);
  const folder = mkdtempSync(join(tmpdir(), 'baton-sim-'));
  const agents: AgentProcess[] = [];
  try {
    // On a shared broker, simulated people must not appear under a real site's topics or another run's.
    const name = `sim-${randomBytes(4).toString('hex')}`;
    const modelFile = model && join(folder, 'model.json');
    if (modelFile) writeFileSync(modelFile, JSON.stringify({ ...model, site: name }));
    const shared: Site = { ...site, name, broker: broker.url, model: modelFile };
    for (const camera of cameras) {
      agents.push(startAgent(camera, (text) => notices.push({ level: 'warn', text, camera })));
    }
    let steps = 0;
    const step = (): void => onProgress?.(++steps / (2 * agents.length));
    // Nobody starts until all have loaded, or a slow start would be taken for a silent neighbour.
    void Promise.all(agents.map(({ ready }) => ready.then(step))).then(() =>
      cameras.forEach((camera, index) => {
        const state = join(folder, String(index));
        const job: Job = { site: shared, camera, mode, observations: byCamera.get(camera) ?? [], state };
        agents[index].child.send(job);
      }),
    );
    const results = Promise.all(agents.map(({ result }) => result.finally(step)));
    const stopped = new Promise<never>((_, reject) => {
      const stop = (): void => reject(new Error('Stopped. No result was written.'));
      if (signal?.aborted) stop();
      signal?.addEventListener('abort', stop);
    });
    return { ...outcomeOf(await Promise.race([results, broker.lost, stopped])), mode, notices };
  } finally {
    for (const { child } of agents) child.kill('SIGKILL');
    await Promise.all(agents.map(({ exited }) => exited));
    await broker.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

function outcomeOf(results: AgentResult[]): Omit<ProcessesOutcome, 'mode'> {
  const sum = (of: (result: AgentResult) => number | null): number =>
    sumOf(results, (each) => of(each) ?? NaN);
  return {
    rows: withAlongside(results.flatMap(({ rows }) => rows)).sort((a, b) => a.enter - b.enter),
    observations: results.flatMap(({ observations }) => observations).sort((a, b) => a.enter - b.enter),
    cuts: sum(({ observations }) => observations.filter(({ cutFrom }) => cutFrom !== undefined).length),
    grouping: sumGroupings(results.map(({ grouping }) => grouping)),
    energy: sum(({ batch, status }) => (batch ?? status.peer).energy),
    lowerBound: sum(({ batch, status }) => (batch ?? status.peer).lowerBound),
    optimal: results.every(({ batch }) => batch?.optimal),
    rounds: Math.max(...results.map(({ batch, status }) => (batch ?? status.peer).rounds)),
    messages: sum(({ status }) => status.peer.messagesSent),
    bytes: sum(({ status }) => status.peer.bytesSent),
    agentMemoryBytes: sum(({ status }) => status.memoryBytes) / results.length,
  };
}
