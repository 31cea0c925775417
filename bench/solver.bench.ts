// The solver's rounds on the evaluation problems, and its time on the campus problems with ten peers over
// Mosquitto.
import { existsSync, readFileSync } from 'node:fs';
import { PeerDriver } from '../agent/daemon/peer-driver.js';
import { problemPeers } from '../coordinator-free/peer/problem-peers.js';
import { type Totals, totalsOf } from '../coordinator-free/peer/totals.js';
import { readProblem } from '../files/problem.js';
import type { Problem } from '../protocol/problem.js';
import { ENERGY_NAMES, type EnergyName, linkingSchema } from '../protocol/site/linking-settings.js';
import { parseEndpoint } from '../protocol/transport/endpoint.js';
import { dial } from '../protocol/transport/mqtt.js';
import { type SolveSettings, solveInMemory } from '../sim/network/solve-in-memory.js';
import { MOSQUITTO, startMosquitto } from '../test/support/mosquitto.js';
import { dataPath } from './data.js';
import { printTable } from './table.js';

const load = (name: string): Problem => readProblem(dataPath('problems', `${name}.json`));

function printRounds(): void {
  const text = readFileSync(dataPath('problems', 'optima.json'), 'utf8');
  const optima = Object.entries(JSON.parse(text) as Record<string, Record<EnergyName, number>>);
  const rows = optima.map(([name, optimum]) => [
    name,
    ...(['admm', 'subgradient'] as const).flatMap((method) =>
      ENERGY_NAMES.map((energy) => {
        if (method === 'subgradient' && !/^campus-\d$/.test(name)) return 'not run';
        const solution = solveInMemory(load(name), { energy, method });
        const excess = solution.energy / optimum[energy] - 1;
        if (solution.optimal && Math.abs(excess) > 1e-5) throw new Error(`${name}: a false proof.`);
        return solution.optimal ? solution.rounds : `unproven, ${(100 * Math.abs(excess)).toFixed(2)}% over`;
      }),
    ),
  ]);
  printTable(['Problem', 'ADMM linear', 'ADMM quadratic', 'L-DD, 5/√t', 'Q-DD, 5/√t'], rows);
}

async function overBroker(
  url: string,
  problem: Problem,
  settings: SolveSettings,
): Promise<Totals & { ms: number }> {
  const cameras = [...new Set(problem.cameras)];
  const connections = new Map(cameras.map((camera) => [camera, dial(parseEndpoint(url, 'broker'), {})]));
  await Promise.all([...connections.values()].map((connection) => connection.firstAttempt()));
  const startMs = performance.now();
  const peers = problemPeers(problem, linkingSchema.parse(settings));
  const drivers = peers.map(
    ({ camera, neighbours, peer }) =>
      new PeerDriver(peer, connections.get(camera)!, { site: 'bench', camera, neighbours }),
  );
  await Promise.all(drivers.map((driver) => driver.listen()));
  for (const driver of drivers) driver.start();
  await Promise.all(drivers.map((driver) => driver.finished));
  const ms = performance.now() - startMs;
  for (const driver of drivers) driver.stop();
  await Promise.all([...connections.values()].map((connection) => connection.close()));
  return { ...totalsOf(peers.map(({ peer }) => peer)), ms };
}

/** The CPU time of all ten peers, with the encoding of their messages but no broker. */
function cpuMsOf(problem: Problem, settings: SolveSettings): number {
  const before = process.cpuUsage();
  solveInMemory(problem, settings);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

async function printOverMosquitto(): Promise<void> {
  const broker = await startMosquitto();
  const rows: (string | number)[][] = [];
  try {
    await overBroker(broker.url, load('campus-2'), {
      energy: 'linear',
      method: 'subgradient',
      maxRounds: 300,
    });
    for (const [name, energy] of [1, 2, 3].flatMap((n) =>
      ENERGY_NAMES.map((e) => [`campus-${n}`, e] as const),
    )) {
      const problem = load(name);
      const admm = await overBroker(broker.url, problem, { energy });
      const paper = await overBroker(broker.url, problem, { energy, method: 'subgradient', maxRounds: 5000 });
      const kilobytes = [admm, paper].map(({ bytes }) =>
        Math.round(bytes / 1000 / new Set(problem.cameras).size),
      );
      const times = [admm.ms, paper.ms, paper.ms / admm.ms, cpuMsOf(problem, { energy })].map(Math.round);
      rows.push([`${name}, ${energy}`, ...times, kilobytes.join(' / ')]);
    }
  } finally {
    await broker.stop();
  }
  printTable(['Over Mosquitto', 'ADMM, ms', 'Subgradient, ms', 'Ratio', 'ADMM CPU, ms', 'kB a camera'], rows);
}

if (existsSync(dataPath('problems'))) {
  printRounds();
  if (MOSQUITTO) await printOverMosquitto();
  else console.log('Skipped the broker runs. Install it with: apt-get install mosquitto');
} else console.log('Skipped: set BATON_DATA to the evaluation data.');
