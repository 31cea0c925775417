// The broker's bundle: Mosquitto's settings, certificate and access rules.
import { discoveryFilter } from '../protocol/home-assistant.js';
import {
  askTopic,
  cameraFilters,
  cameraPrefix,
  MAX_PACKET_BYTES,
  roleFilters,
  ROLES,
} from '../protocol/topics.js';
import { type Endpoint, isLoopback } from '../protocol/transport/endpoint.js';
import type { Bundle } from './bundle.js';
import type { Plan } from './camera-bundle.js';
import { AUTHORITY_FILE, CERTIFICATE_FILE, KEY_FILE } from './access.js';
import { slugOf } from './slug.js';

const SETTINGS_FILE = 'mosquitto.conf';
const RULES_FILE = 'mosquitto.acl';
const STATE_FOLDER = 'state';
/** Mosquitto counts the seconds in 32 bits. */
const MAX_SESSION_DAYS = 3650;

/** If the site file gives its own logins, the user runs the broker, and the bundle has only the rules to add to it. */
export function brokerBundle(plan: Plan, broker: Endpoint): Bundle {
  const { site, access } = plan;
  const rules = { name: RULES_FILE, content: accessRules(plan) };
  if (!access.brokerFiles) return { folder: 'broker', files: [rules] };
  return {
    folder: 'broker',
    files: [
      ...access.brokerFiles,
      rules,
      { name: SETTINGS_FILE, content: brokerSettings(broker, site.retentionDays) },
    ],
    service: {
      // No camera's slug has an underscore, so this one cannot clash.
      slug: `${slugOf(site.name)}_broker`,
      description: `Baton broker of ${site.name}`,
      program: 'mosquitto',
      args: () => ['-c', SETTINGS_FILE],
      stateLink: STATE_FOLDER,
      ports: [broker.port],
      needs: { paths: [], devices: [], video: false },
    },
  };
}

function accessRules({ site, topology, access, detectionsTopics }: Plan): string {
  const reading = (filters: string[]): string[] => filters.map((filter) => `topic read ${filter}`);
  const discovery = (camera: string): string[] => [discoveryFilter(site, camera) ?? []].flat();
  const blocks = [...access.cameras].map(([camera, { publicLogin }]) => [
    `user ${publicLogin.username}`,
    `topic write ${cameraPrefix(site.name, camera)}#`,
    ...reading(cameraFilters(site.name, camera, topology.triesInTurn ? 'any' : topology.neighbours(camera))),
    ...discovery(camera).map((filter) => `topic readwrite ${filter}`),
    // An external detector logs in as the camera that it serves.
    ...(detectionsTopics.has(camera) ? [`topic readwrite ${detectionsTopics.get(camera)}`] : []),
  ]);
  for (const role of ROLES.filter((each) => access[each])) {
    blocks.push([
      `user ${access[role]!.publicLogin.username}`,
      `topic write ${askTopic(site.name, role)}`,
      ...reading(roleFilters(site.name, role)),
      // Home Assistant logs in as the viewer.
      ...reading(role === 'viewer' ? [...access.cameras.keys()].flatMap(discovery) : []),
    ]);
  }
  const heading =
    '# A camera writes under its own name and reads what is addressed to it. The viewer and the operator listen and ask.';
  return `${[heading, ...blocks.map((lines) => lines.join('\n'))].join('\n\n')}\n`;
}

function brokerSettings({ host, port }: Endpoint, retentionDays: number): string {
  return `# For Mosquitto 2, started in this folder.
listener ${port}${isLoopback(host) ? ` ${host}` : ''}
cafile ${AUTHORITY_FILE}
certfile ${CERTIFICATE_FILE}
keyfile ${KEY_FILE}
require_certificate true
use_identity_as_username true
allow_anonymous false
acl_file ${RULES_FILE}

# Nagle's algorithm would add 40 ms to every round.
set_tcp_nodelay true
max_packet_size ${MAX_PACKET_BYTES}
# Agents send their backlog at once after an outage, and the default of 1000 would drop it.
max_queued_messages 100000
max_queued_bytes ${64 << 20}

# A listener's session, and the finals that wait in it, outlive a restart.
persistence true
persistence_location ${STATE_FOLDER}/
# After a power cut the agents repeat their last 20 s, which covers what was not saved.
autosave_interval 10
persistent_client_expiration ${Math.min(Math.ceil(retentionDays), MAX_SESSION_DAYS)}d
# What a camera left retained is withheld once the rules no longer name its login.
check_retain_source true
`;
}
