// Announces a camera to Home Assistant, if the site turns that on.
import { discoveryFilter, discoveryMessages } from '../../protocol/home-assistant.js';
import type { Notify } from '../../protocol/notify.js';
import { encodeJson } from '../../protocol/public-messages.js';
import type { Site } from '../../protocol/site/site.js';
import { type Connection, RefusedError } from '../../protocol/transport/connection.js';
import { ThrottledWarnings } from '../../protocol/transport/throttled-warnings.js';

/** Now and at each connect, since a broker may lose what it retains. It withdraws the entities of zones that are gone. */
export async function announceToHomeAssistant(
  connection: Connection,
  site: Site,
  camera: string,
  notify: Notify,
): Promise<void> {
  const filter = discoveryFilter(site, camera);
  if (filter === undefined) return;
  const messages = discoveryMessages(site, camera);
  const warnings = new ThrottledWarnings(notify);
  const publish = (topic: string, payload: Uint8Array): void =>
    void connection.publish(topic, payload, { retain: true, confirm: true }).catch((error) => {
      if (error instanceof RefusedError)
        warnings.warn(
          `Home Assistant will not find this camera: the broker's rules must let it write ${filter}.`,
        );
    });
  const announce = (): void => messages.forEach((message, topic) => publish(topic, encodeJson(message)));
  await connection.subscribe(filter, (topic, payload, retained) => {
    if (retained && payload.length > 0 && !messages.has(topic)) publish(topic, new Uint8Array());
  });
  connection.onConnect(announce);
  announce();
}
