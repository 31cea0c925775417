// The YOLO layouts, and how to tell a model's family from the shape of its output.
import type { Size } from '../../frame.js';
import { type Layout, type ModelOutput, stridesOf, tableShape, UNIT_RGB } from './layout.js';

/** Rows that score less may hold any numbers. */
const TELLING_SCORE = 0.25;
/** A box in a YOLOX grid has the logarithm of its height in strides. One above this has its height in pixels. */
const MAX_LOG_HEIGHT = 7;

/** Whether a table of six columns ends with a class number, and not with a second class's score. */
export function endsWithClass(data: Float32Array): boolean {
  for (let at = 5; at < data.length; at += 6) if (!Number.isInteger(data[at])) return false;
  return true;
}

/** YOLOv10 gives two corners, usually in pixels. RT-DETR gives a centre and a size, which is often the smaller. */
function familyOfSixColumns(data: Float32Array): string {
  if (!endsWithClass(data)) return 'rtdetr';
  let [hasPixels, hasOnlyCorners] = [false, true];
  for (let at = 0; at < data.length; at += 6) {
    const isCorners = data[at + 2] >= data[at] && data[at + 3] >= data[at + 1];
    if (!isCorners && data[at + 4] >= TELLING_SCORE) return 'rtdetr';
    hasOnlyCorners &&= isCorners;
    hasPixels ||= data[at + 2] > 2;
  }
  return hasPixels && hasOnlyCorners ? 'yolov10' : 'yolov10 or rtdetr';
}

/** The family that an output's shape shows, if any: a grid has a known number of cells. */
export function evidentFamily(outputs: ModelOutput[], input: Size): string | undefined {
  const [rows, columns] = tableShape(outputs);
  if (stridesOf(rows, input)) return 'yolox or nanodet';
  if (stridesOf(rows / 3, input)) return 'yolov5';
  if (stridesOf(columns, input)) return 'yolov8';
  if (rows === 300) return columns === 6 ? familyOfSixColumns(outputs[0].data as Float32Array) : 'rtdetr';
  return undefined;
}

export function couldBe(family: string, outputs: ModelOutput[], input: Size): boolean {
  return evidentFamily(outputs, input)?.includes(family) ?? true;
}

export const yolov5: Layout = {
  normalisation: UNIT_RGB,
  expects: '[1, boxes, 5 + classes]',
  classCount: (outputs, input) => (couldBe('yolov5', outputs, input) ? tableShape(outputs)[1] - 5 : 0),
  decode(outputs, _input, personClass, into) {
    const data = outputs[0].data as Float32Array;
    const [, columns] = tableShape(outputs);
    for (let at = 0; at < data.length; at += columns) {
      const score = data[at + 4] * data[at + 5 + personClass];
      if (score >= into.minScore) into.addCentred(data[at], data[at + 1], data[at + 2], data[at + 3], score);
    }
  },
};

export const yolov8: Layout = {
  normalisation: UNIT_RGB,
  expects: '[1, 4 + classes, boxes]',
  classCount: (outputs, input) => (couldBe('yolov8', outputs, input) ? tableShape(outputs)[0] - 4 : 0),
  decode(outputs, _input, personClass, into) {
    const data = outputs[0].data as Float32Array;
    const [, boxes] = tableShape(outputs);
    for (let box = 0; box < boxes; box++) {
      const score = data[(4 + personClass) * boxes + box];
      if (score < into.minScore) continue;
      into.addCentred(data[box], data[boxes + box], data[2 * boxes + box], data[3 * boxes + box], score);
    }
  },
};

export const yolov10: Layout = {
  normalisation: UNIT_RGB,
  expects: '[1, boxes, 6]',
  endToEnd: true,
  classCount: (outputs, input) =>
    tableShape(outputs)[1] === 6 && couldBe('yolov10', outputs, input) ? Infinity : 0,
  decode(outputs, _input, personClass, into) {
    const data = outputs[0].data as Float32Array;
    for (let at = 0; at < data.length; at += 6)
      if (data[at + 5] === personClass && data[at + 4] >= into.minScore)
        into.add(data[at], data[at + 1], data[at + 2], data[at + 3], data[at + 4]);
  },
};

export const yolox: Layout = {
  normalisation: { order: 'bgr', mean: [0, 0, 0], deviation: [1, 1, 1] },
  expects: '[1, grid cells, 5 + classes]',
  classCount(outputs, input) {
    const [cells, columns] = tableShape(outputs);
    return stridesOf(cells, input) ? columns - 5 : 0;
  },
  decode(outputs, input, personClass, into) {
    const data = outputs[0].data as Float32Array;
    const [cells, columns] = tableShape(outputs);
    let at = 0;
    for (const stride of stridesOf(cells, input)!)
      for (let y = 0; y < input.heightPx; y += stride)
        for (let x = 0; x < input.widthPx; x += stride, at += columns) {
          const score = data[at + 4] * data[at + 5 + personClass];
          if (score < into.minScore) continue;
          // Some exports decode the grid themselves.
          if (data[at + 3] > MAX_LOG_HEIGHT) {
            into.addCentred(data[at], data[at + 1], data[at + 2], data[at + 3], score);
            continue;
          }
          const width = Math.exp(data[at + 2]) * stride;
          const height = Math.exp(data[at + 3]) * stride;
          into.addCentred(x + data[at] * stride, y + data[at + 1] * stride, width, height, score);
        }
  },
};
