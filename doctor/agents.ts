// Checks what running agents say in their statuses: streams, neighbours, delivery and clocks.
import { counted } from '../protocol/counted.js';
import { quoteSome } from '../files/errors.js';
import type { OnlineStatus } from '../protocol/status.js';
import { SYNCHRONISE } from '../protocol/wall-clock.js';
import type { Notes } from './findings.js';
import type { Heard } from './status-watch.js';

const MAX_OFFSET_SECONDS = 1;
export const UPDATE_RULES =
  "Install the broker's bundle from the last baton deploy, or let the camera publish under its own name and read its own status.";
const READ_LOG = 'Read its log (journalctl -u "baton-*"), and start it again.';

/** Returns the statuses of the agents that are running. */
export function checkAgents(heard: Map<string, Heard>, notes: Notes): Map<string, OnlineStatus> {
  const running = new Map<string, OnlineStatus>();
  for (const [camera, { status, atSeconds }] of heard) {
    const own = notes.on('agent', camera);
    if (status.state === 'offline') {
      if (status.reason === 'failed') own.warn('Its agent stopped on an error.', READ_LOG);
      else if (status.reason === 'lost') own.warn('Its agent vanished with no goodbye.', READ_LOG);
      else own.skip(`Its agent has ${status.reason}.`);
    } else if (atSeconds === undefined) {
      own.warn('Its last status says online, but it has fallen silent.', READ_LOG);
    } else {
      running.set(camera, status);
      checkAgent(status, own);
      checkDelivery(status, own);
      checkClocks(status, atSeconds, notes.on('clock', camera));
    }
  }
  return running;
}

/** An agent that was not heard is no failure, since a site is also checked before it is started. */
export function noteUnheard(cameras: string[], heard: Map<string, Heard>, notes: Notes): void {
  const unheard = cameras.filter((camera) => !heard.has(camera));
  if (unheard.length > 0) notes.on('agent').skip(`No agent was heard for ${quoteSome(unheard)}.`);
}

function checkAgent({ duplicate, feed, peer, uptimeSeconds }: OnlineStatus, notes: Notes): void {
  const unheard = peer.neighbours.filter(({ connected }) => !connected).map(({ camera }) => camera);
  const runs = `Its agent has run for ${Math.round(uptimeSeconds)} s`;
  if (duplicate) notes.fail('Two agents are running under this name.', 'Stop one of them.');
  else if (feed.stream === 'down')
    notes.fail(
      `${runs}, but its stream is down${feed.fault ? `: ${feed.fault}` : ''}.`,
      'Its log gives the cause, as does doctor on its device.',
    );
  else if (unheard.length > 0)
    notes.warn(
      `${runs}, but does not hear ${quoteSome(unheard)}.`,
      'Start those agents, or run doctor there.',
    );
  else notes.ok(`${runs}, and hears ${counted(peer.neighbours.length, 'neighbour')}.`);
}

function checkDelivery({ delivery, undelivered }: OnlineStatus, notes: Notes): void {
  const waiting = `${counted(undelivered, 'final')} waiting`;
  if (delivery === 'refused') notes.fail(`The broker refuses its finals, with ${waiting}.`, UPDATE_RULES);
  else if (delivery === 'unconfirmed')
    notes.fail(`It has no proof that the broker takes its finals, with ${waiting}.`, UPDATE_RULES);
}

function checkClocks({ time, peer }: OnlineStatus, heardAtSeconds: number, notes: Notes): void {
  const others = [{ name: 'this device', aheadSeconds: time - heardAtSeconds }];
  for (const { camera, clockOffsetSeconds } of peer.neighbours)
    if (clockOffsetSeconds !== null) others.push({ name: `"${camera}"`, aheadSeconds: -clockOffsetSeconds });
  const { name, aheadSeconds } = others.reduce((a, b) =>
    Math.abs(b.aheadSeconds) > Math.abs(a.aheadSeconds) ? b : a,
  );
  const figures = { aheadSeconds: Number(aheadSeconds.toFixed(3)) };
  const offset = `${Math.abs(aheadSeconds).toFixed(2)} s`;
  if (Math.abs(aheadSeconds) > MAX_OFFSET_SECONDS)
    notes.warn(
      `Its clock is ${offset} ${aheadSeconds > 0 ? 'ahead of' : 'behind'} ${name}.`,
      SYNCHRONISE,
      figures,
    );
  else
    notes.ok(
      `Its clock is within ${offset} of this device and ${counted(others.length - 1, 'neighbour')}.`,
      figures,
    );
}
