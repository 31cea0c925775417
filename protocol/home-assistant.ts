// Home Assistant's MQTT discovery: the retained messages from which it makes a device for each camera. Every entity
// reads the camera's status, so nothing more is published while the camera runs.
import { createHash } from 'node:crypto';
import type { Site } from './site/site.js';
import { publicTopic } from './topics.js';

const DEFAULT_PREFIX = 'homeassistant';
/** Twelve statuses. It covers an agent that died while the broker was away too, and so left no last will. */
const EXPIRE_AFTER_SECONDS = 60;
const IS_ONLINE = "value_json.state == 'online'";

/** Undefined unless the site turns discovery on, and has a shared broker. */
function prefixOf({ homeAssistant, broker }: Site): string | undefined {
  if (!homeAssistant || broker === undefined) return undefined;
  return (homeAssistant === true ? undefined : homeAssistant.prefix) ?? DEFAULT_PREFIX;
}

/** An id may have only ASCII letters, digits, _ and -. The hash keeps apart the names that this makes alike. */
function idOf(...names: string[]): string {
  const hash = createHash('sha256').update(JSON.stringify(names)).digest('hex').slice(0, 12);
  return [...names.map((name) => name.replace(/[^A-Za-z0-9]+/g, '-').slice(0, 32)), hash].join('_');
}

/** A string in Jinja, Home Assistant's template language, of which no character can be read as code. */
function literalOf(text: string): string {
  const escaped = (character: string): string =>
    `\\U${character.codePointAt(0)!.toString(16).padStart(8, '0')}`;
  return `'${text.replace(/[^A-Za-z0-9 _-]/gu, escaped)}'`;
}

/** Covers all of one camera's discovery topics, and no other's. */
export function discoveryFilter(site: Site, camera: string): string | undefined {
  const prefix = prefixOf(site);
  return prefix && `${prefix}/+/baton_${idOf(site.name, camera)}/+/config`;
}

/** By topic. */
export function discoveryMessages(site: Site, camera: string): Map<string, object> {
  const prefix = prefixOf(site);
  if (prefix === undefined) return new Map();
  const node = `baton_${idOf(site.name, camera)}`;
  const statusTopic = publicTopic(site.name, camera, 'status');
  const entity = (component: string, id: string, settings: object): [string, object] => [
    `${prefix}/${component}/${node}/${id}/config`,
    {
      unique_id: `${node}_${id}`,
      device: { identifiers: [node], name: `${site.name} ${camera}`, manufacturer: 'Baton', model: 'Camera' },
      origin: { name: 'Baton' },
      state_topic: statusTopic,
      expire_after: EXPIRE_AFTER_SECONDS,
      ...settings,
    },
  ];
  const count = (id: string, name: string, value: string): [string, object] =>
    entity('sensor', id, {
      name,
      value_template: `{{ ${value} if ${IS_ONLINE} else None }}`,
      state_class: 'measurement',
      unit_of_measurement: 'people',
      icon: 'mdi:account-multiple',
      availability_topic: statusTopic,
      // With no video, a count of 0 would be a guess.
      availability_template: `{{ 'online' if ${IS_ONLINE} and value_json.feed.stream == 'up' else 'offline' }}`,
    });
  return new Map([
    entity('binary_sensor', 'online', {
      name: 'Online',
      device_class: 'connectivity',
      value_template: `{{ 'ON' if ${IS_ONLINE} else 'OFF' }}`,
    }),
    count('people', 'People in view', 'value_json.feed.peopleInView'),
    ...Object.keys(site.cameras[camera].zones ?? {}).map((zone) =>
      count(
        `zone_${idOf(zone)}`,
        `People in ${zone}`,
        `value_json.feed.get('peopleInZones', {}).get(${literalOf(zone)})`,
      ),
    ),
  ]);
}
