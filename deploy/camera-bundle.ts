// A camera's bundle: a site file cut down to that camera, with its secrets and models.
import { isIP } from 'node:net';
import { extname } from 'node:path';
import type { OwnedFile } from '../files/owned-files.js';
import { siteModelText } from '../files/site-model.js';
import type { SiteModel } from '../protocol/site-model.js';
import type { CameraSettings, Edge, Site } from '../protocol/site/site.js';
import { partsOfSource } from '../protocol/site/vision-settings.js';
import type { Topology } from '../protocol/site/topology.js';
import type { DetectorSettings } from '../protocol/site/vision-settings.js';
import { isLoopback } from '../protocol/transport/endpoint.js';
import { type Bundle, bundledLinking, cameraFolder, copiedFile, SITE_FILE, yamlFile } from './bundle.js';
import type { EarlierDeployment } from './earlier-deployment.js';
import { Inputs, withValues } from './inputs.js';
import type { SiteAccess } from './access.js';
import type { MetricsPlan } from './ports.js';
import { bundledSecrets } from './bundle-secrets.js';
import { slugOf } from './slug.js';

/** Matches a `sourceCertificate` that is no file to copy: `public`, a fingerprint, or a variable with no value yet. */
const NAMES_NO_FILE = /^(public$|sha256:)|\$\{/i;

/** What every bundle is made from. */
export interface Plan {
  site: Site;
  topology: Topology;
  model?: SiteModel;
  access: SiteAccess;
  earlier: EarlierDeployment;
  metrics: MetricsPlan;
  /** Of the cameras whose detections come through the site's broker. */
  detectionsTopics: Map<string, string>;
  warn(text: string): void;
}

/** Of the other cameras, the bundle holds only what it takes to talk to them. */
export function cameraBundle(plan: Plan, camera: string): Bundle {
  const { site, topology, access } = plan;
  const warn = (text: string): void => plan.warn(`${camera}: ${text}`);
  const folder = cameraFolder(camera);
  const client = access.cameras.get(camera)!;
  const files = [...client.files];
  const add = (file: OwnedFile | undefined): string | undefined => (file && files.push(file), file?.name);
  const copy = (path: string | undefined, stem: string): string | undefined =>
    path && add(copiedFile(site, path, stem + extname(path)));

  const values = plan.earlier.variablesOf(folder);
  const inputs = new Inputs(site, values, warn);
  const own = ownSettings(plan, camera, inputs);
  const trusted = own.sourceCertificate && withValues(own.sourceCertificate, values);
  if (trusted && !NAMES_NO_FILE.test(trusted)) own.sourceCertificate = copy(trusted, 'source-certificate');
  const { files: secretsFiles, secrets } = bundledSecrets([own, client.broker], warn, values);
  files.push(...secretsFiles);
  const bundled = (detector: DetectorSettings | undefined, stem: string): DetectorSettings | undefined =>
    detector && {
      ...detector,
      model: copy(detector.model, stem),
      runtime: inputs.locateRuntime(detector.runtime),
    };
  const neighbours = new Set(topology.neighbours(camera));
  const edges = edgesAround(topology, [camera, ...neighbours]);
  const others = [...new Set([...edges.flatMap(({ between }) => between), ...neighbours])].filter(
    (other) => other !== camera,
  );
  const mesh = access.broker === undefined;
  const toDial = (other: string): CameraSettings =>
    mesh && neighbours.has(other)
      ? { address: access.addresses.get(other)!.url, credentials: access.cameras.get(other)!.publicLogin }
      : {};
  const settings = {
    ...site,
    folder: undefined,
    cameras: Object.fromEntries([
      [camera, { ...own, detector: bundled(own.detector, 'camera-detector') }],
      ...others.map((other) => [other, toDial(other)]),
    ]),
    edges,
    linking: bundledLinking(site),
    detector: bundled(site.detector, 'detector'),
    appearance: copy(site.appearance, 'appearance'),
    model: add(plan.model && modelFile(plan.model, camera)),
    broker: client.broker ?? access.broker?.url,
    tls: access.tls,
    viewer: mesh ? access.viewer?.publicLogin : undefined,
    operator: mesh ? access.operator?.publicLogin : undefined,
    metrics: undefined,
  };
  add(yamlFile(SITE_FILE, 'Written by `baton deploy`. Change the site file and deploy again.', settings));

  const providers = own.detector?.providers ?? site.detector?.providers ?? [];
  inputs.needs.video ||= providers.some((name) => name !== 'cpu');
  return {
    folder,
    files,
    secrets,
    service: {
      slug: `${slugOf(site.name)}-${slugOf(camera)}`,
      description: `Baton camera ${camera} of ${site.name}`,
      program: 'baton',
      args: (state) => ['agent', SITE_FILE, `--camera=${camera}`, `--state=${state}`],
      ports: [access.addresses.get(camera)?.port, own.metrics?.port].filter((port) => port !== undefined),
      needs: inputs.needs,
    },
  };
}

function ownSettings(plan: Plan, camera: string, inputs: Inputs): CameraSettings {
  const { site, access } = plan;
  const settings = site.cameras[camera];
  const { source, detections, listen } = settings;
  if (source === undefined && detections === undefined)
    plan.warn(`${camera}: it has no source, so its agent will not start.`);
  inputs.noteFfmpegInput(settings.ffmpegInput);
  // The broker that deploy sets up has TLS only, and takes no password.
  const topic = access.brokerFiles && plan.detectionsTopics.get(camera);
  const address = access.addresses.get(camera);
  // A machine often resolves its own name to loopback, where no neighbour would find it.
  const byName = address && !isIP(address.host) && !isLoopback(address.host);
  return {
    ...settings,
    source:
      source &&
      partsOfSource(source)
        .map((part) => inputs.locate(part))
        .join('\n'),
    detections: topic ? `${access.broker!.url}/${topic}` : inputs.locate(detections),
    address: address?.url,
    listen: listen ?? (byName ? '0.0.0.0' : undefined),
    credentials: access.cameras.get(camera)!.credentials,
    metrics: plan.metrics.settings.get(camera),
  };
}

function edgesAround(topology: Topology, cameras: string[]): Edge[] {
  const edges = cameras.flatMap((camera) =>
    [camera, ...topology.adjacent(camera)].flatMap((other) => topology.edge(camera, other) ?? []),
  );
  return [...new Set(edges)];
}

function modelFile(model: SiteModel, camera: string): OwnedFile {
  const cameras = model.cameras.filter((part) => part.camera === camera);
  const edges = model.edges.filter(({ between }) => between.includes(camera));
  const overlaps = model.overlaps?.filter((map) => map.cameras.includes(camera));
  return { name: 'model.json', content: siteModelText({ ...model, cameras, edges, overlaps }) };
}
