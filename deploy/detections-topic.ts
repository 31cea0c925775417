// Finds the MQTT topics on which external detectors publish, so that the broker's rules can allow them.
import { parseAddress } from '../protocol/address.js';
import { InputError } from '../protocol/input-error.js';
import type { Site } from '../protocol/site/site.js';
import { cameraPrefix } from '../protocol/topics.js';
import type { Endpoint } from '../protocol/transport/endpoint.js';
import { cameraFolder } from './bundle.js';
import type { EarlierDeployment } from './earlier-deployment.js';
import { withValues } from './inputs.js';
import { type SiteAccess, sharedBroker } from './access.js';

/** The topic of each camera whose `detections` come through the site's broker. */
export function detectionsTopics(
  site: Site,
  access: SiteAccess,
  earlier: EarlierDeployment,
  warn: (text: string) => void,
): Map<string, string> {
  const topics = new Map<string, string>();
  const asWritten = sharedBroker(site, earlier);
  for (const [camera, { detections }] of Object.entries(site.cameras)) {
    if (detections === undefined) continue;
    const address = withValues(detections, earlier.variablesOf(cameraFolder(camera)));
    const topic = topicAt(access.broker, address);
    if (topic !== undefined) {
      checkTopic(site, camera, topic);
      topics.set(camera, topic);
    } else if (topicAt(asWritten, address)) {
      warn(
        `${camera}: the site's broker is deployed at ${access.broker!.url}. If its detections come through that, write so.`,
      );
    } else if (topicAt(access.addresses.get(camera), address)) {
      warn(
        `${camera}: nothing else may publish at its address, so no detections will come. Use a named pipe.`,
      );
    }
  }
  return topics;
}

function topicAt(endpoint: Endpoint | undefined, address: string): string | undefined {
  if (endpoint === undefined || !/^mqtts?:\/\//i.test(address)) return undefined;
  try {
    const {
      scheme,
      host,
      port = scheme === 'mqtts' ? 8883 : 1883,
      rest,
    } = parseAddress(address, 'detections');
    const isThere = host.toLowerCase() === endpoint.host.toLowerCase() && port === endpoint.port;
    return (isThere && rest.slice(1)) || undefined;
  } catch {
    // Its host is a variable with no value, or it is malformed. Each is reported elsewhere.
    return undefined;
  }
}

/** The rules let the camera write to this topic, so it must not cover another camera's topics. */
function checkTopic(site: Site, camera: string, topic: string): void {
  const where = `cameras.${camera}.detections`;
  if (/\p{Cc}|\$\{/u.test(topic))
    throw new InputError(`${where}: the broker's rules need its topic. Write it out, on one line.`);
  if (/^(baton|\+|#)(\/|$)/.test(topic) && !topic.startsWith(cameraPrefix(site.name, camera))) {
    throw new InputError(
      `${where}: its topic takes in those of other cameras. Use one such as detections/${camera}.`,
    );
  }
}
