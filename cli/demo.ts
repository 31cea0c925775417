// `npm start`: a small generated site, linked by real agents over the embedded broker.
import { resolve } from 'node:path';
import { linkObservations } from '../runner/link-observations.js';
import { scenarioSchema } from '../files/scenario.js';
import { messageOf } from '../protocol/input-error.js';
import type { IdentityRow } from '../protocol/observation.js';
import { scoreIdentities } from '../evaluation/score-identities.js';
import { generateWorld } from '../sim/world/world.js';
import { withReporting, writeResult } from './network-output.js';
import { proofLines } from './proof.js';

const SHOWN_JOURNEYS = 8;
const SHOWN_STOPS = 6;

const museum = scenarioSchema.parse({
  name: 'museum',
  minutes: 30,
  cameras: { lobby: { entrance: true }, gallery: {}, cafe: {}, garden: { entrance: true } },
  edges: [
    { between: ['lobby', 'gallery'], travelSeconds: 20 },
    { between: ['gallery', 'cafe'], travelSeconds: 30 },
    { between: ['cafe', 'garden'], travelSeconds: 15 },
    { between: ['lobby', 'cafe'], travelSeconds: 25 },
  ],
  walkers: { arrivalsPerHour: 40 },
});

function clock(seconds: number): string {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, '0')}`;
}

function printJourneys(rows: readonly IdentityRow[]): void {
  const journeys = new Map<string, IdentityRow[]>();
  for (const row of rows) journeys.set(row.identity, [...(journeys.get(row.identity) ?? []), row]);
  console.log('Who went where:');
  for (const [identity, observations] of [...journeys].slice(0, SHOWN_JOURNEYS)) {
    const stops = observations.slice(0, SHOWN_STOPS).map(({ camera, enter }) => `${camera} ${clock(enter)}`);
    if (observations.length > SHOWN_STOPS) stops.push(`${observations.length - SHOWN_STOPS} more`);
    console.log(`  ${identity.padEnd(6)} ${stops.join(' > ')}`);
  }
  if (journeys.size > SHOWN_JOURNEYS) console.log(`  and ${journeys.size - SHOWN_JOURNEYS} more people`);
}

async function demonstrate(folder: string): Promise<void> {
  const { site, observations, truth } = await generateWorld(museum, 1);
  const cameras = Object.keys(site.cameras);
  console.log(`A simulated museum: ${cameras.length} cameras, one agent each, talking over MQTT.\n`);
  const result = await withReporting('observations', ({ progress }) =>
    linkObservations(site, observations, { transport: 'mqtt', progress }),
  );
  const { rows, summary } = result;
  writeResult(folder, { ...result, summary: { ...summary, simulated: true } });
  printJourneys(rows);
  const { IDF1, handovers, handoversKept } = scoreIdentities(rows, truth);
  console.log('\nThe agents agreed on this with no coordinator.');
  for (const line of proofLines(summary)) console.log(line);
  console.log(
    `Accuracy (simulated): IDF1 ${IDF1.toFixed(3)}, ${handoversKept} of ${handovers} handovers kept.`,
  );
  console.log(`The result is in ${folder}: open report.html.`);
}

try {
  await demonstrate(resolve(process.argv[2] ?? 'out/demo'));
} catch (error) {
  console.error(`baton: ${messageOf(error)}`);
  process.exitCode = 1;
}
