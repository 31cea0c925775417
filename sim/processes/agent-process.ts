// The entry of one simulated camera's process: the deployed daemon, on recorded observations.
import { once } from 'node:events';
import { recordedSource, stepByStep } from '../../agent/daemon/recorded-source.js';
import { runDaemon } from '../../agent/daemon/run-daemon.js';
import { messageOf } from '../../protocol/input-error.js';
import type { IdentityRow, Observation } from '../../protocol/observation.js';
import type { AgentMessage, AgentResult, Job } from './messages.js';

function tell(message: AgentMessage): void {
  process.send!(message);
}

async function work({ site, camera, mode, observations, state }: Job): Promise<AgentResult> {
  const finals = new Map<string, Pick<IdentityRow, 'identity' | 'previous' | 'alongside' | 'confidence'>>();
  const pieces: Observation[] = [];
  const report = await runDaemon({
    site,
    camera,
    mode,
    state,
    source: recordedSource(observations, mode === 'online' ? stepByStep : undefined),
    notify(level, text) {
      if (level === 'warn') tell({ kind: 'warning', text });
    },
    listener: {
      observation: (piece) => pieces.push(piece),
      identity({ observation, state, identity, previous, alongside, confidence }) {
        if (state === 'final') finals.set(observation, { identity, previous, alongside, confidence });
      },
    },
  });
  const rows = pieces.map(({ id, enter, leave }): IdentityRow => {
    const final = finals.get(id);
    if (!final) throw new Error(`${id} never got a final identity.`);
    return { observation: id, camera, enter, leave, ...final };
  });
  return { ...report, rows, observations: pieces };
}

// However the simulator ends, its agents end with it.
process.on('disconnect', () => process.exit());
tell({ kind: 'ready' });
const [job] = (await once(process, 'message')) as [Job];
try {
  tell({ kind: 'done', result: await work(job) });
} catch (error) {
  tell({ kind: 'failed', text: messageOf(error) });
}
