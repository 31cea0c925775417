// Turns an agent's status message into the health that the page shows for its camera.
import type { OfflineStatus, OnlineStatus, Status } from '../../protocol/status.js';
import { MAX_ZONES_BY_NAME } from '../../protocol/zone-stay.js';
import type { Health } from '../view-data.js';

/** Four missed statuses. */
export const SILENT_AFTER_SECONDS = 20;
const WORRYING_CLOCK_OFFSET_SECONDS = 2;
const MAX_NAMED_NEIGHBOURS = 5;

type Verdict = Omit<Health, 'camera'>;

const OFFLINE: Record<OfflineStatus['reason'], Verdict> = {
  finished: { level: 'ended', state: 'Finished', problems: [] },
  stopped: { level: 'ended', state: 'Stopped', problems: [] },
  failed: { level: 'down', state: 'Failed', problems: ['Its agent ended with an error. Read its log.'] },
  lost: { level: 'down', state: 'Lost', problems: ['Its connection broke. Check its power and network.'] },
};

export function unheard(camera: string): Health {
  return { camera, level: 'unheard', state: 'Not heard', problems: [] };
}

export function silent(camera: string): Health {
  const problems = [`It has sent no status for over ${SILENT_AFTER_SECONDS} s.`];
  return { camera, level: 'down', state: 'Silent', problems };
}

export function healthOf(status: Status, cameras: ReadonlySet<string>): Health {
  const { camera } = status;
  if (status.state === 'offline') return { camera, ...OFFLINE[status.reason] };
  const { feed, peer, uptimeSeconds, memoryBytes, storeBytes } = status;
  const { framesPerSecond, framesDropped, restarts, peopleInView } = feed;
  const figures = {
    ...{ framesPerSecond, framesDropped, restarts, peopleInView },
    ...{ pending: peer.pending, gap: peer.gap, uptimeSeconds, memoryBytes, storeBytes },
    readsRecording: feed.totalFrames !== undefined || undefined,
    peopleInZones: feed.peopleInZones && Object.entries(feed.peopleInZones).slice(0, MAX_ZONES_BY_NAME),
  };
  const problems = problemsOf(status, cameras);
  if (feed.stream === 'down') return { camera, level: 'down', state: 'No video', problems, figures };
  const state = { starting: 'Starting', up: 'Online', ended: 'Finishing' }[feed.stream];
  return { camera, level: problems.length > 0 ? 'warning' : 'good', state, problems, figures };
}

function problemsOf({ feed, peer, duplicate }: OnlineStatus, cameras: ReadonlySet<string>): string[] {
  const neighbours = peer.neighbours.filter(({ camera }) => cameras.has(camera));
  const cutOff = neighbours.filter(({ connected }) => !connected).map(({ camera }) => camera);
  const skewed = neighbours.find(
    ({ clockOffsetSeconds }) => Math.abs(clockOffsetSeconds ?? 0) > WORRYING_CLOCK_OFFSET_SECONDS,
  );
  const problems: string[] = [];
  if (feed.stream === 'down')
    problems.push(`Its stream is down${feed.fault ? `: ${feed.fault}` : ', and is being reopened'}.`);
  if (duplicate) problems.push('Another agent is using its name.');
  if (cutOff.length > 0) {
    const more = cutOff.length > MAX_NAMED_NEIGHBOURS ? ' and others' : '';
    problems.push(`It does not hear ${cutOff.slice(0, MAX_NAMED_NEIGHBOURS).join(', ')}${more}.`);
  }
  if (skewed) {
    const seconds = Math.abs(skewed.clockOffsetSeconds!).toFixed(1);
    problems.push(`Its clock and that of ${skewed.camera} differ by ${seconds} s.`);
  }
  return problems;
}
