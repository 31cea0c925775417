// The broker of `baton sim --processes`: an embedded one, or the user's.
import { startEmbeddedBroker } from '../../protocol/transport/embedded-broker.js';
import { parseEndpoint } from '../../protocol/transport/endpoint.js';
import { dial } from '../../protocol/transport/mqtt.js';

interface Broker {
  url: string;
  /** Rejects if it goes away and stays away. */
  lost: Promise<never>;
  close(): Promise<void>;
}

/**
 * Agents wait for a lost broker for ever, so the simulator keeps a connection of its own to know when to give
 * up.
 */
export async function openBroker(url: string | undefined, patienceSeconds: number): Promise<Broker> {
  if (url === undefined) return { ...(await startEmbeddedBroker()), lost: new Promise(() => {}) };
  const endpoint = parseEndpoint(url, '--broker');
  const connection = dial(endpoint);
  try {
    await connection.firstAttempt();
  } catch (error) {
    await connection.close();
    throw error;
  }
  let watcher: NodeJS.Timeout;
  const lost = new Promise<never>((_, reject) => {
    let awaySeconds = 0;
    watcher = setInterval(() => {
      awaySeconds = connection.connected ? 0 : awaySeconds + 1;
      if (awaySeconds <= patienceSeconds) return;
      reject(new Error(`${endpoint.url} has been away for ${patienceSeconds} s. No result was written.`));
    }, 1000);
  });
  return {
    url,
    lost,
    close() {
      clearInterval(watcher);
      return connection.close();
    },
  };
}
