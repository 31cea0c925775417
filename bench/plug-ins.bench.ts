// What a published detector, a published appearance model and embeddings from another process buy and cost.
import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { openOnnxDescriber } from '../agent/appearance/onnx-describer.js';
import { sourceSettingsOf } from '../agent/video/source-settings.js';
import { loadSite } from '../files/load-site.js';
import { builtFile } from '../protocol/built-file.js';
import { dataPath } from './data.js';
import { describedDetections, type Message } from './plug-ins/described-detections.js';
import { HAS_PROC, timed } from './process-usage.js';
import { printTable } from './table.js';

const YOLOX = dataPath('models', 'yolox_nano.onnx');
const OSNET = dataPath('models', 'osnet_x0_25_msmt17.onnx');
const CLIPS = ['TUD-Stadtmitte', 'MOT16-09'];
const folder = mkdtempSync(join(tmpdir(), 'baton-plug-ins-'));
process.once('exit', () => rmSync(folder, { recursive: true }));

async function baton(...args: string[]): Promise<Record<string, number>> {
  const command = [fileURLToPath(builtFile('cli/main.js')), ...args, '--json'];
  return JSON.parse((await promisify(execFile)(process.execPath, command, { maxBuffer: 1 << 26 })).stdout);
}

async function compareDetectors(): Promise<void> {
  const rows = [];
  const out = join(folder, 'tracks.txt');
  const detectors = { 'Built in': [], 'YOLOX-Nano': ['--detector', YOLOX, '--layout', 'yolox'] };
  for (const [name, flags] of Object.entries(detectors)) {
    const cells = [name];
    for (const clip of CLIPS) {
      const video = dataPath('clips', clip, 'video.mp4');
      const { cpuSeconds } = await timed(() =>
        baton('track', video, '--out', out, '--threads', '1', ...flags),
      );
      const { IDF1 } = await baton('eval', out, '--truth', dataPath('clips', clip, 'gt.txt'));
      cells.push(`${IDF1.toFixed(3)} / ${cpuSeconds.toFixed(1)}`);
    }
    rows.push(cells);
  }
  console.log('IDF1 / CPU seconds of `baton track`.\n');
  printTable(['Detector', ...CLIPS], rows);
}

async function compareDescriptors(): Promise<void> {
  const rows = [];
  for (const [name, flags] of Object.entries({ Default: [], OSNet: ['--appearance', OSNET] })) {
    const { rank1, mAP } = await baton('reid', 'eval', dataPath('crops'), '--centre', ...flags);
    rows.push([name, rank1.toFixed(3), mAP.toFixed(3)]);
  }
  printTable(['Descriptor, centred, on all the crops', 'Rank-1', 'mAP'], rows);
}

async function compareOnStreet(): Promise<void> {
  const street = loadSite(dataPath('street', 'site.yaml'));
  const describer = await openOnnxDescriber(OSNET);
  const [videos, messages] = [{} as Record<string, object>, new Map<string, Message[]>()];
  for (const camera of Object.keys(street.cameras)) {
    const source = sourceSettingsOf(street, camera);
    videos[camera] = { source: source.address };
    messages.set(camera, await describedDetections(source, describer));
  }
  const fed = (change: (message: Message, camera: string) => Message): object => ({
    cameras: Object.fromEntries(
      [...messages].map(([camera, own]) => {
        const detections = join(folder, `${camera}.jsonl`);
        writeFileSync(detections, own.map((message) => JSON.stringify(change(message, camera))).join('\n'));
        return [camera, { detections }];
      }),
    ),
  });
  const sites: Record<string, () => object> = {
    Video: () => ({ cameras: videos }),
    'Video, YOLOX-Nano': () => ({ cameras: videos, detector: { model: YOLOX, layout: 'yolox' } }),
    'Video, OSNet': () => ({ cameras: videos, appearance: OSNET }),
    Detections: () => fed((message) => ({ ...message, embeddings: undefined })),
    'Detections with embeddings': () => fed((message) => message),
    'The same, with another model in the middle camera': () =>
      fed((message, camera) => (camera === 'centre' ? { ...message, embeddingModel: 'other' } : message)),
  };
  const rows = [];
  const [path, out] = [join(folder, 'site.json'), join(folder, 'out')];
  for (const [name, keys] of Object.entries(sites)) {
    writeFileSync(path, JSON.stringify({ name: street.name, edges: street.edges, ...keys() }));
    const { cpuSeconds } = await timed(() => baton('run', path, '--out', out));
    const { IDF1, handovers, handoversKept } = await baton(
      'eval',
      out,
      '--truth',
      dataPath('street', 'truth'),
    );
    rows.push([name, IDF1.toFixed(3), `${handoversKept} of ${handovers}`, cpuSeconds.toFixed(1)]);
  }
  printTable(['`baton run` on street', 'IDF1', 'Handovers kept', 'CPU seconds'], rows);
}

if (!existsSync(YOLOX) || !HAS_PROC) {
  console.log('Skipped: this needs Linux, and the evaluation data with its models under BATON_DATA.');
} else {
  await compareDetectors();
  await compareDescriptors();
  await compareOnStreet();
}
