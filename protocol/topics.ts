// The names of the MQTT topics. All that a camera publishes lies under baton/SITE/CAMERA/, so one access rule for each
// camera is enough. The viewer and the operator ask under baton/SITE/.ROLE/, since no camera's name starts with a dot.

/** The most that one message may carry, on any topic. */
export const MAX_PAYLOAD_BYTES = 1 << 20;
/** With room for the topic and the header. */
export const MAX_PACKET_BYTES = MAX_PAYLOAD_BYTES + 4096;

/** The JSON topics that other programs may read. */
export const PUBLIC_KINDS = ['status', 'identity', 'observation', 'learnt'] as const;
export type PublicKind = (typeof PUBLIC_KINDS)[number];

/** Who may ask a camera. The viewer may have its history. The operator may have descriptors too, and may erase. */
export const ROLES = ['viewer', 'operator'] as const;
export type Role = (typeof ROLES)[number];

export type ParsedTopic = { site: string; camera: string } & (
  { kind: PublicKind } | { kind: 'thumbnail'; observation: string } | { kind: 'peer'; to: string }
);

/** A name as one topic level: whatever MQTT would read as structure, or refuse, is percent-encoded. */
export function topicLevel(name: string): string {
  return name.replace(/[%/+#\p{Cc}\p{Noncharacter_Code_Point}]/gu, encodeURIComponent);
}

/** Ends in a slash. */
export function cameraPrefix(site: string, camera: string): string {
  return `baton/${topicLevel(site)}/${topicLevel(camera)}/`;
}

export function publicTopic(site: string, camera: string, kind: PublicKind): string {
  return cameraPrefix(site, camera) + kind;
}

/** Carries a JPEG, and only from a camera whose thumbnails are turned on. */
export function thumbnailTopic(site: string, camera: string, observation: string): string {
  return `${cameraPrefix(site, camera)}thumbnail/${topicLevel(observation)}`;
}

export function peerTopic(site: string, from: string, to: string): string {
  return `${cameraPrefix(site, from)}peer/${topicLevel(to)}`;
}

/** The peer messages to one camera, from any other. */
export function peerFilter(site: string, to: string): string {
  return everyCameraFilter(site, `peer/${topicLevel(to)}`);
}

/** With no camera, the filter for every camera's. */
export function askTopic(site: string, role: Role, camera?: string): string {
  return `baton/${topicLevel(site)}/.${role}/ask/${camera === undefined ? '+' : topicLevel(camera)}`;
}

export function answerTopic(site: string, camera: string, role: Role, client: string): string {
  return `${cameraPrefix(site, camera)}answer/${role}/${client}`;
}

export function answerFilter(site: string, role: Role, client = '+'): string {
  return everyCameraFilter(site, `answer/${role}/${client}`);
}

export function everyCameraFilter(site: string, rest: string): string {
  return `baton/${topicLevel(site)}/+/${rest}`;
}

/** All that a listener may read: everything but the peers' messages, which carry appearance. */
export function listenerFilters(site: string): string[] {
  return [...PUBLIC_KINDS, 'thumbnail/+'].map((rest) => everyCameraFilter(site, rest));
}

export function roleFilters(site: string, role: Role): string[] {
  return [...listenerFilters(site), answerFilter(site, role)];
}

/** All that a camera may read: the messages and questions to it, and its own status, to detect a duplicate agent. */
export function cameraFilters(site: string, camera: string, neighbours: readonly string[] | 'any'): string[] {
  return [
    publicTopic(site, camera, 'status'),
    ...(neighbours === 'any'
      ? [peerFilter(site, camera)]
      : neighbours.map((from) => peerTopic(site, from, camera))),
    ...ROLES.map((role) => askTopic(site, role, camera)),
  ];
}

/** Undefined for a topic that is not one of ours. */
export function parseTopic(topic: string): ParsedTopic | undefined {
  let levels: string[];
  try {
    levels = topic.split('/').map(decodeURIComponent);
  } catch {
    return undefined;
  }
  const [root, site, camera, kind, last] = levels;
  if (root !== 'baton') return undefined;
  if (levels.length === 5 && kind === 'peer') return { site, camera, kind, to: last };
  if (levels.length === 5 && kind === 'thumbnail') return { site, camera, kind, observation: last };
  const publicKind = PUBLIC_KINDS.find((known) => known === kind);
  return levels.length === 4 && publicKind ? { site, camera, kind: publicKind } : undefined;
}

/** Whether an MQTT filter matches `topic`. If that is itself a filter, whether it matches all that that one does. */
export function filterCovers(filter: string, topic: string): boolean {
  const wanted = filter.split('/');
  const levels = topic.split('/');
  for (const [index, level] of wanted.entries()) {
    if (level === '#') return true;
    if (index >= levels.length || levels[index] === '#') return false;
    if (level !== '+' && level !== levels[index]) return false;
  }
  return wanted.length === levels.length;
}
