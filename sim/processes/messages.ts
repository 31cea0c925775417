// What passes between the simulator and an agent's process. Agents talk to each other over MQTT.
import type { DaemonReport } from '../../agent/daemon/run-daemon.js';
import type { Outcome } from '../../files/summarise.js';
import type { IdentityRow, Observation } from '../../protocol/observation.js';
import type { Site } from '../../protocol/site/site.js';

/** All that one agent is told: the site, and what its own camera saw. */
export interface Job {
  site: Site;
  camera: string;
  mode: Outcome['mode'];
  observations: Observation[];
  /** The folder of its store. */
  state: string;
}

export interface AgentResult extends DaemonReport {
  rows: IdentityRow[];
  /** With each track that was cut as its pieces. */
  observations: Observation[];
}

export type AgentMessage =
  | { kind: 'ready' }
  | { kind: 'warning'; text: string }
  | { kind: 'done'; result: AgentResult }
  | { kind: 'failed'; text: string };
