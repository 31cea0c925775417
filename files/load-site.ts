// Reads a site file. Its shape is in protocol/site/, and the checks between its keys are here.
import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import { checkValue, readDocument } from './document.js';
import { quote, quoteSome } from './errors.js';
import { floorPointsFault } from './floor-points.js';
import { nameProblem, tidyName } from './names.js';
import { polygonFault, zoneNameProblem } from './polygons.js';
import { didYouMean } from './spelling.js';
import { readStart } from './start-time.js';
import { InputError, messageOf } from '../protocol/input-error.js';
import { isTimeZone } from '../protocol/time-zone.js';
import { type CameraSettings, siteSchema, type Edge, type Site } from '../protocol/site/site.js';
import { MAX_ZONES_BY_NAME } from '../protocol/zone-stay.js';

export const MAX_CAMERAS = 10_000;
const MAX_EDGES = 100_000;
const MAX_SITE_BYTES = 20e6;
/** Unknown cameras are reported only up to this many, since each suggestion searches every camera's name. */
const MAX_FAULTS = 20;

type SiteFile = z.output<typeof siteSchema>;
type Refuse = (path: PropertyKey[], message: string) => void;

const checkedSiteSchema = siteSchema.transform((site, context): SiteFile => {
  const refuse: Refuse = (path, message) =>
    void context.issues.push({ code: 'custom', path, message, input: site });
  const name = tidyName(site.name);
  const problem = nameProblem(name);
  if (problem) refuse(['name'], `${quote(name)} cannot name a site: ${problem}. Rename it.`);
  checkTimes(site, refuse);
  if (site.homeAssistant && Object.values(site.cameras).some(({ address }) => address !== undefined))
    refuse(
      ['homeAssistant'],
      'Home Assistant needs a shared broker, and this site is a mesh. Remove one of the two.',
    );
  const cameras = checkCameras(site.cameras, refuse);
  return { ...site, name, cameras, edges: checkEdges(site.edges, cameras, refuse) };
});

/** Reads and checks a site file. `${NAME}` stays as written, so that a site holds no secrets. */
export function loadSite(path: string): Site {
  return { ...readDocument(path, checkedSiteSchema, MAX_SITE_BYTES), folder: dirname(resolve(path)) };
}

/** A checked site from a value shaped like a site file, with paths relative to `folder`. */
export function createSite(settings: z.input<typeof siteSchema>, folder = '.'): Site {
  return { ...checkValue(settings, checkedSiteSchema, 'the site'), folder: resolve(folder) };
}

/** The site's own spelling of a camera's name as a user typed it. */
export function findCamera(site: Pick<Site, 'cameras'>, name: string): string {
  const camera = tidyName(name);
  if (Object.hasOwn(site.cameras, camera)) return camera;
  throw new InputError(noSuchCamera(camera, site.cameras));
}

function noSuchCamera(camera: string, cameras: Site['cameras']): string {
  const names = Object.keys(cameras);
  const advice = didYouMean(camera, names) || ` Add it under cameras, or use one of ${quoteSome(names)}.`;
  return `the site has no camera ${quote(camera)}.${advice}`;
}

/** Checks the timezone, and rewrites each `start` in place so that it needs none. */
function checkTimes({ timezone, cameras }: SiteFile, refuse: Refuse): void {
  if (timezone !== undefined && !isTimeZone(timezone)) {
    const advice =
      didYouMean(timezone, Intl.supportedValuesOf('timeZone')) ||
      ' Give a region and a city, such as Europe/Berlin or America/New_York.';
    return refuse(['timezone'], `${quote(timezone)} does not name one time zone.${advice}`);
  }
  for (const [name, camera] of Object.entries(cameras)) {
    try {
      if (typeof camera.start === 'string') camera.start = readStart(camera.start, timezone);
    } catch (error) {
      refuse(['cameras', name, 'start'], messageOf(error));
    }
  }
}

function checkCameras(cameras: Site['cameras'], refuse: Refuse): Site['cameras'] {
  const entries = Object.entries(cameras);
  if (entries.length === 0)
    refuse(['cameras'], 'there are none. Add one, such as door: { source: door.mp4 }.');
  if (entries.length > MAX_CAMERAS) refuse(['cameras'], `the limit is ${MAX_CAMERAS}. Split the site.`);
  const seen = new Map<string, string>();
  for (const [written, camera] of entries) {
    const name = tidyName(written);
    const duplicate = seen.get(name.toLowerCase());
    // Two such cameras would share one result file on Windows and macOS.
    const problem = duplicate
      ? `it differs from ${quote(duplicate)} only in case or spacing`
      : nameProblem(name);
    if (problem) refuse(['cameras', written], `${quote(name)} cannot name a camera: ${problem}. Rename it.`);
    const floorFault = camera.floor && floorPointsFault(camera.floor);
    if (floorFault) refuse(['cameras', written, 'floor'], floorFault);
    checkPolygons(camera, (path, message) => refuse(['cameras', written, ...path], message));
    seen.set(name.toLowerCase(), name);
  }
  return Object.fromEntries(entries.map(([name, camera]) => [tidyName(name), camera]));
}

/** Also tidies the zones' names, in place. */
function checkPolygons(camera: CameraSettings, refuse: Refuse): void {
  camera.ignore?.forEach((polygon, at) => {
    const fault = polygonFault(polygon);
    if (fault) refuse(['ignore', at], fault);
  });
  if (!camera.zones) return;
  const zones = Object.entries(camera.zones);
  if (zones.length > MAX_ZONES_BY_NAME)
    return refuse(['zones'], `the limit is ${MAX_ZONES_BY_NAME}. Join some.`);
  const seen = new Set<string>();
  for (const [written, polygon] of zones) {
    const name = tidyName(written);
    const problem = seen.has(name) ? 'the camera has it already' : zoneNameProblem(name);
    const fault = problem
      ? `${quote(name)} cannot name a zone: ${problem}. Rename it.`
      : polygonFault(polygon);
    if (fault) refuse(['zones', written], fault);
    seen.add(name);
  }
  camera.zones = Object.fromEntries(zones.map(([name, polygon]) => [tidyName(name), polygon]));
}

function checkEdges(edges: Edge[], cameras: Site['cameras'], refuse: Refuse): Edge[] {
  if (edges.length > MAX_EDGES) refuse(['edges'], `the limit is ${MAX_EDGES}. Split the site.`);
  const byPair = new Map<string, Edge>();
  let faults = 0;
  edges.forEach((edge, index) => {
    const between = edge.between.map(tidyName) as Edge['between'];
    between.forEach((camera, position) => {
      if (Object.hasOwn(cameras, camera) || faults++ >= MAX_FAULTS) return;
      refuse(['edges', index, 'between', position], noSuchCamera(camera, cameras));
    });
    const pair = between.toSorted().join('/');
    const earlier = byPair.get(pair);
    if (!earlier) byPair.set(pair, { ...edge, between });
    else if (earlier.travelSeconds !== edge.travelSeconds) {
      const joined = between.map(quote).join(' and ');
      refuse(
        ['edges', index],
        `${joined} are already joined, with another travelSeconds. Keep one edge: it serves both ways.`,
      );
    }
  });
  return [...byPair.values()];
}
