// The commented site file that `baton init` writes.
import { isAbsolute, relative, resolve } from 'node:path';
import { stringify } from 'yaml';
import { formatAddress, parseAddress } from '../protocol/address.js';
import { InputError } from '../protocol/input-error.js';
import { redact } from '../protocol/secrets.js';
import { createSite } from '../files/load-site.js';
import { SCHEMA_FILE } from './site-schema.js';

export type StarterCamera = [name: string, source: string];

export interface StarterSite {
  text: string;
  /** The variables that stand in for the logins that were taken out of the sources. */
  variables: string[];
  warnings: string[];
}

const PLACEHOLDERS: StarterCamera[] = [
  ['west', 'west.mp4'],
  ['east', 'east.mp4'],
];
const LOGIN = /^(\w+:\/\/)([^/]*)@/;

/** Text as a YAML value. All but plain words are quoted, in a way that is valid inside [ ] too. */
function scalar(text: string): string {
  return /^[\p{L}\d_./-]+$/u.test(text) ? stringify(text).trim() : JSON.stringify(text);
}

function loginVariable(camera: string, taken: string[]): string {
  const word = camera.normalize('NFD').replace(/\p{M}/gu, '').replace(/\W+/g, '_').toUpperCase();
  const stem = `${/^[A-Z]/.test(word) ? word : `CAMERA_${word}`}_LOGIN`.replace(/_+/g, '_');
  return taken.includes(stem) ? `${stem}_${taken.length + 1}` : stem;
}

/**
 * Percent-encodes the login, so that its end is unambiguous. An address with a variable cannot be parsed, so a pattern
 * finds the login there.
 */
function withEncodedLogin(source: string, camera: string): string {
  const variableAt = source.search(/\$\{\w+\}/);
  if (variableAt < 0) return formatAddress(parseAddress(source, `--camera ${camera}`));
  const login = /(?<=:\/\/)[^/:]*:(?!\d+\/).*(?=@)/s;
  return source.slice(0, variableAt).replace(login, encodeURIComponent) + source.slice(variableAt);
}

/** A commented site file for `folder`. The sources' paths are relative to the working folder. */
export function starterSite(name: string, given: StarterCamera[], folder: string): StarterSite {
  const [variables, warnings] = [[] as string[], [] as string[]];
  const located = ([camera, source]: StarterCamera): StarterCamera => {
    if (isAbsolute(source) || source.startsWith('${')) return [camera, source];
    if (!source.includes('://')) return [camera, relative(folder, resolve(source)) || '.'];
    const written = withEncodedLogin(source, camera).replace(
      LOGIN,
      (whole, scheme: string, login: string) => {
        if (login.includes('${')) return whole;
        variables.push(loginVariable(camera, variables));
        return `${scheme}\${${variables.at(-1)}}@`;
      },
    );
    const rest = written.replace(LOGIN, '$1');
    if (redact(rest) !== rest && !rest.includes('${'))
      warnings.push(`The source of ${camera} seems to hold a secret. Write \${VARIABLE} in its place.`);
    return [camera, written];
  };
  const cameras = given.length > 0 ? given.map(located) : PLACEHOLDERS;
  const byName = Object.fromEntries(cameras.map(([camera, source]) => [camera, { source }]));
  if (Object.keys(byName).length < cameras.length)
    throw new InputError('--camera: two cameras have one name. Rename one.');
  createSite({ name, cameras: byName });
  return { text: siteText(name, cameras), variables, warnings };
}

function siteText(name: string, cameras: StarterCamera[]): string {
  const names = cameras.map(([camera]) => scalar(camera));
  const cameraLines = cameras.map(([, source], at) => `  ${names[at]}:\n    source: ${scalar(source)}`);
  const edgeLines = names.slice(1).map((camera, at) => `\n  - between: [${names[at]}, ${camera}]`);
  const edges =
    edgeLines.length > 0 ? `${edgeLines.join('')}\n    # travelSeconds: 12 # typical time in the gap` : ' []';
  return `# yaml-language-server: $schema=./${SCHEMA_FILE}
#
# A Baton site. Paths are relative to this file. Check it with \`baton doctor\`.
name: ${scalar(name)}

# A source is a video file, an rtsp:// or http:// address, /dev/video0, or a MOT sequence folder.
# Keep a password in the environment, and write it here as "rtsp://\${DOOR_LOGIN}@door.example/live".
cameras:
${cameraLines.join('\n')}
    # start: 2025-03-01T09:00:00Z # if recordings begin at different times, give each its own
    # thumbnails: true # no pixels leave a camera unless this is on

# Join two cameras if a person can walk between them without passing a third. An edge serves both ways.
# These are a guess, so correct them. Travel times that you leave out are learnt.
edges:${edges}

# \`baton run\` needs no broker. For one device per camera, name one and run \`baton deploy\`.
# For a mesh with no broker, give each camera an address such as mqtts://door.example:8883 instead.
# broker: mqtts://broker.example:8883

# What \`baton learn\` found out about this site.
# model: model.json

# A person detector is built in. To use your own, or a GPU:
# detector:
#   model: yolo11n.onnx
#   layout: yolo11
#   providers: [cuda, cpu]

# How long an agent stores what it saw.
# retentionDays: 30

# Prometheus figures, on loopback.
# metrics: { port: 9464 }
`;
}
