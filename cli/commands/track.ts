// `baton track`: tracks the people in one camera. The work is in ../track-action.ts.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { setFlagsFromString } from 'node:v8';
import { cameraVisionShape, DETECTOR_LAYOUTS, detectorSchema } from '../../protocol/site/vision-settings.js';
import { positiveNumber, wholeNumber } from '../arguments.js';
import type { TrackFlags } from '../track-action.js';

const EXAMPLES = `
Examples:
  baton track door.mp4 --out door.txt --render door-tracked.mp4
  baton track MOT16-09 --out MOT16-09.txt --tracker jpda --no-hindsight
  baton track door.mp4 --out door.txt --detector yolo11n.onnx --layout yolo11`;

function inputSize(text: string): [number, number] {
  const { data } = detectorSchema.shape.inputSize.safeParse(text.split('x').map(Number));
  if (data) return data;
  throw new InvalidArgumentError('Give WIDTHxHEIGHT in multiples of 32 up to 4096, such as 640x480.');
}

function detectorFps(text: string): number | 'all' {
  const { data } = detectorSchema.shape.fps.safeParse(text === 'all' ? text : Number(text));
  if (data) return data;
  throw new InvalidArgumentError('Give a number of frames a second from 0.5 to 1000, or all.');
}

function turn(text: string): number {
  const { data } = cameraVisionShape.rotate.safeParse(Number(text));
  if (data) return data;
  throw new InvalidArgumentError('Give 90, 180 or 270.');
}

function pixelAspect(text: string): number {
  const { data } = cameraVisionShape.pixelAspect.safeParse(Number(text));
  if (data) return data;
  throw new InvalidArgumentError('Give a number from 0.25 to 4.');
}

export function register(program: Command): void {
  program
    .command('track')
    .description('Track the people in one camera, and write a MOT file.')
    .argument(
      '<source>',
      'a video, a folder or pattern of them, a MOTChallenge sequence folder, or a live stream (until Ctrl-C)',
    )
    .argument('[more...]', 'further videos; all are played as one, in natural order')
    .requiredOption('--out <file>', 'the MOT file to write')
    .option('--tracker <name>', 'default, jpda, jpda3, sparse or cluster', 'default')
    .option('--fps <n>', "the true frame rate, if the source's own is wrong", positiveNumber)
    .option('--rotate <degrees>', 'the clockwise turn that makes the picture upright: 90, 180 or 270', turn)
    .option('--pixel-aspect <n>', "a pixel's width over its height, if the video's own is wrong", pixelAspect)
    .addOption(
      new Option('--fisheye <mount>', 'unroll the circle of a camera that looks down').choices(['ceiling']),
    )
    .option(
      '--source-certificate <trust>',
      'what a stream over TLS must show: sha256:FINGERPRINT, a PEM file, or public',
    )
    .option('--render <video>', 'also write the video with the tracks drawn on it')
    .option('--no-hindsight', 'report only what a live camera would know at each frame')
    .option('--no-pixels', 'in a sequence folder, use det/det.txt alone')
    .addOption(
      new Option('--detect', 'in a sequence folder, run the detector in place of det/det.txt').conflicts(
        'pixels',
      ),
    )
    .addOption(new Option('--detector <model>', 'your own ONNX detector').implies({ detect: true }))
    .addOption(new Option('--layout <name>', "your detector's layout").choices(DETECTOR_LAYOUTS))
    .option('--person-class <n>', "the person's index among your detector's classes", wholeNumber(0, 100_000))
    .option(
      '--input-size <WxH>',
      'the size of the picture given to the detector (default: to suit the people)',
      inputSize,
    )
    .option(
      '--detector-fps <n>',
      'how many frames a second the detector runs on, or all (default: about 8)',
      detectorFps,
    )
    .option('--no-skip-still', 'run the detector on frames in which nothing moved too')
    .option('--threads <n>', 'threads for the detector (default: the cores, up to 4)', wholeNumber(1, 256))
    .option('--json', 'print the counts as one JSON object')
    .addHelpText('after', EXAMPLES)
    .action(async (source: string, more: string[], flags: TrackFlags) => {
      // Left alone, V8 lets garbage grow for as long as the recording lasts, by some 40 MB.
      setFlagsFromString('--heap-growing-percent=20');
      setFlagsFromString('--semi-space-growth-factor=1');
      const { track } = await import('../track-action.js');
      await track([source, ...more], flags);
    });
}
