// Gathers what the agents of one process report into a result. It decides nothing.
import { totalsOf } from '../coordinator-free/peer/totals.js';
import { withAlongside } from '../files/identities.js';
import type { Outcome, ResultToWrite } from '../files/result-folder.js';
import { summarise } from '../files/summarise.js';
import type { IdentityEvent } from '../protocol/identity-event.js';
import type { IdentityRow, Observation } from '../protocol/observation.js';
import type { Site } from '../protocol/site/site.js';
import type { AgentListener, CameraAgent } from '../agent/daemon/camera-agent.js';
import { boxesByPiece } from './piece-boxes.js';

const MAX_NOTICES = 1000;

export type NetworkResult = Omit<ResultToWrite, 'reportHtml'>;

export class ResultCollector implements AgentListener {
  private readonly observations = new Map<string, Observation>();
  private readonly finals = new Map<string, IdentityEvent>();
  private readonly boxParts = new Map<string, Float32Array[]>();
  private readonly notices: NonNullable<Outcome['notices']>[number][] = [];

  get size(): number {
    return this.observations.size;
  }

  observation(observation: Observation): void {
    this.observations.set(observation.id, observation);
  }

  boxes(observationId: string, rows: Float32Array): void {
    const parts = this.boxParts.get(observationId);
    if (parts) parts.push(rows);
    else this.boxParts.set(observationId, [rows]);
  }

  identity(event: IdentityEvent): void {
    if (event.state === 'final') this.finals.set(event.observation, event);
  }

  notice(camera: string, level: 'info' | 'warn', text: string): void {
    if (this.notices.length < MAX_NOTICES) this.notices.push({ camera, level, text });
  }

  result(
    site: Site,
    mode: Outcome['mode'],
    agents: ReadonlyMap<string, Pick<CameraAgent, 'peer'>>,
  ): NetworkResult {
    const observations = [...this.observations.values()].sort((a, b) => a.enter - b.enter);
    const rows = withAlongside(observations.map((observation) => this.rowOf(observation)));
    const summary = summarise(site, {
      rows,
      mode,
      ...totalsOf([...agents.values()].map(({ peer }) => peer)),
      learnt: Object.fromEntries([...agents].map(([camera, { peer }]) => [camera, peer.learnt()])),
      cuts: observations.filter(({ cutFrom }) => cutFrom !== undefined).length,
      notices: this.notices,
    });
    const boxes = new Map([...this.boxParts].map(([id, parts]) => [id, joined(parts)]));
    return { rows, observations, summary, boxes: boxesByPiece(observations, boxes) };
  }

  private rowOf({ id, camera, enter, leave }: Observation): IdentityRow {
    const final = this.finals.get(id);
    if (!final) throw new Error(`Camera "${camera}" never gave ${id} a final identity.`);
    return {
      observation: id,
      camera,
      enter,
      leave,
      identity: final.identity,
      previous: final.previous,
      alongside: final.alongside,
      confidence: final.confidence,
      rivals: final.rivals,
    };
  }
}

function joined(parts: Float32Array[]): Float32Array {
  return parts.length === 1 ? parts[0] : Float32Array.from(parts.flatMap((part) => [...part]));
}
