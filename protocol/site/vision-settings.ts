// The site file's keys for sources, the detector and the tracker.
import { z } from 'zod';

export const DETECTOR_LAYOUTS = [
  'yolov5',
  'yolov8',
  'yolo11',
  'yolov10',
  'yolox',
  'rtdetr',
  'nanodet',
  'nanodet-plus',
] as const;
export type DetectorLayout = (typeof DETECTOR_LAYOUTS)[number];

const inputSidePx = z.int().min(32).max(4096).multipleOf(32);

export const detectorSchema = z
  .strictObject({
    model: z.string().min(1).describe('Your own ONNX detector. It needs a layout.'),
    layout: z.enum(DETECTOR_LAYOUTS).describe("How the model's input and output are arranged."),
    personClass: z
      .int()
      .min(0)
      .describe(
        "The person's index among the model's classes. By default it comes from their names, or is 0.",
      ),
    inputSize: z
      .tuple([inputSidePx, inputSidePx])
      .describe('Width and height of the picture given to the model. By default it suits the people seen.'),
    fps: z
      .union([z.number().min(0.5).max(1000), z.literal('all')], {
        error: 'Give a number of frames a second from 0.5 to 1000, or all.',
      })
      .describe(
        'How many frames a second the detector runs on, or all. By default about 8, and fewer when little moves.',
      ),
    minScore: z.number().min(0.01).max(1).describe('Boxes that score less are dropped. The default is 0.1.'),
    runtime: z.string().min(1).describe('The folder of your own onnxruntime-node build.'),
    providers: z
      .array(z.enum(['tensorrt', 'cuda', 'coreml', 'dml', 'webgpu', 'cpu']))
      .min(1)
      .describe('Execution providers, best first. The first that starts is used.'),
  })
  .partial();

export type DetectorSettings = z.infer<typeof detectorSchema>;

const sharedShape = {
  detector: detectorSchema.optional().describe('How people are found. By default with NanoDet on the CPU.'),
  tracker: z.string().min(1).optional().describe('default, jpda, jpda3, sparse or cluster.'),
  skipStill: z.boolean().optional().describe('Rest the detector while nothing moves. On by default.'),
};

const polygonSchema = z
  .array(z.tuple([z.number(), z.number()], { error: 'a point is two numbers: x and y' }))
  .max(200, 'a polygon has at most 200 points');

/** In a loaded site a `source` is always text, as programs expect. A list has one line for each of its parts. */
export const partsOfSource = (source: string): string[] => source.split(/\n(?!$)/);

/** Keys at the top of a site file. A camera's own value comes first. */
export const siteVisionShape = sharedShape;

/** Keys under one camera. */
export const cameraVisionShape = {
  source: z
    .union([z.string().min(1), z.array(z.string().min(1)).min(1)], {
      error: 'Give a path or an address, or a list of recordings.',
    })
    .transform((source) => [source].flat().join('\n'))
    .optional()
    .describe(
      'A video file; a folder, pattern or list of them; an rtsp:// or http:// address; /dev/videoN; or a MOT sequence folder.',
    ),
  sourceCertificate: z
    .string()
    .min(1)
    .optional()
    .describe('What an https:// or rtsps:// source must show: sha256:FINGERPRINT, a PEM file, or public.'),
  detections: z
    .string()
    .min(1)
    .optional()
    .describe('In place of a source, boxes from another process: a file, a pipe, - or mqtt://HOST/TOPIC.'),
  start: z
    .union([z.number(), z.string()], {
      error: 'Give seconds, or a time with its zone such as 2025-03-01T09:00:00+01:00.',
    })
    .optional()
    .describe('When a recording begins: seconds, or an ISO 8601 time. One with no zone needs a timezone.'),
  fps: z.number().min(0.01).max(1000).optional().describe("The true frame rate, if the file's own is wrong."),
  rotate: z
    .literal([90, 180, 270], { error: 'Give 90, 180 or 270, in degrees clockwise.' })
    .optional()
    .describe('The clockwise turn that makes the picture upright: 90, 180 or 270.'),
  pixelAspect: z
    .number()
    .min(0.25)
    .max(4)
    .optional()
    .describe("A pixel's width over its height, if the video's own is missing or wrong."),
  fisheye: z
    .enum(['ceiling'])
    .optional()
    .describe('ceiling, for a circular picture from a camera that looks down. It is unrolled into a strip.'),
  ffmpegInput: z
    .array(z.union([z.string(), z.number()]))
    .max(100)
    .optional()
    .describe('ffmpeg options that go before the input, such as a hardware decoder.'),
  timeoutSeconds: z
    .number()
    .min(0.5)
    .max(3600)
    .optional()
    .describe('Reconnect after this long with no frame; a first frame gets 3 times it. The default is 10.'),
  ignore: z
    .array(polygonSchema)
    .max(64)
    .optional()
    .describe('Polygons of [x, y] points, in fractions. A person whose feet are inside one is not tracked.'),
  zones: z
    .record(z.string(), polygonSchema)
    .optional()
    .describe(
      'Polygons of [x, y] points, in fractions, by name. The time that people spend in each is kept.',
    ),
  thumbnails: z.boolean().optional().describe('Publish a small picture of each person. Off by default.'),
  ...sharedShape,
};
