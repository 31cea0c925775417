import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { Aedes } from 'aedes';

export interface Message {
  topic: string;
  payload: Buffer;
  qos: number;
  retain: boolean;
}

/** A broker on loopback that keeps all that its clients publish. */
export async function startBroker() {
  const aedes = await Aedes.createBroker();
  const messages: Message[] = [];
  aedes.authorizePublish = (_client, { topic, payload, qos, retain }, done) => {
    messages.push({ topic, payload: Buffer.from(payload), qos, retain });
    done();
  };
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    aedes.handle(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`,
    messages,
    /** The JSON payloads on the topics that end so. */
    heard: (ending: string) =>
      messages
        .filter(({ topic, payload }) => topic.endsWith(`/${ending}`) && payload.length > 0)
        .map(({ payload }) => JSON.parse(payload.toString())),
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
      aedes.close();
    },
  };
}

export type Broker = Awaited<ReturnType<typeof startBroker>>;
