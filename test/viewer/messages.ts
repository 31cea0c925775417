import type { IdentityEvent } from '../../protocol/identity-event.js';
import type { OnlineStatus } from '../../protocol/status.js';

export function eventOf(
  observation: string,
  camera: string,
  enter: number,
  rest: Partial<IdentityEvent> = {},
): IdentityEvent {
  const alone = { identity: observation, previous: null, previousCamera: null };
  return { version: 1, observation, camera, enter, leave: enter + 5, state: 'final', ...alone, ...rest };
}

type Changes = {
  feed?: Partial<OnlineStatus['feed']>;
  peer?: Partial<OnlineStatus['peer']>;
  duplicate?: boolean;
};

export function statusOf(camera: string, { feed, peer, duplicate = false }: Changes = {}): OnlineStatus {
  return {
    ...{ version: 1, camera, instance: 'one', state: 'online', time: 0, uptimeSeconds: 60, duplicate },
    feed: {
      ...{ stream: 'up', frames: 600, framesPerSecond: 10, framesDropped: 0, framesSkippedAsStill: 0 },
      ...{ restarts: 0, peopleInView: 0, ...feed },
    },
    peer: {
      ...{ energy: 0, lowerBound: 0, gap: 0, neighbours: [], pending: 0, openLinks: 0, rounds: 1 },
      ...{ messagesSent: 1, bytesSent: 1, messagesRejected: 0, ...peer },
    },
    ...{ finals: 0, handovers: [], undelivered: 0, storeBytes: 1e5, memoryBytes: 1e8 },
  };
}
