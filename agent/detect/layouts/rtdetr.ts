// The RT-DETR layout, in both of its common exports.
import type { Size } from '../../frame.js';
import type { Candidates } from '../candidates.js';
import { type Layout, type ModelOutput, tableShape, UNIT_RGB } from './layout.js';
import { couldBe } from './yolo.js';

/** The authors' export: labels, corners and scores. It is told the input's size, so corners are in its pixels. */
function decodeLists([labels, boxes, scores]: ModelOutput[], personClass: number, into: Candidates): void {
  const corners = boxes.data as Float32Array;
  for (let box = 0, at = 0; box < scores.data.length; box++, at += 4) {
    const score = Number(scores.data[box]);
    if (score >= into.minScore && Number(labels.data[box]) === personClass)
      into.add(corners[at], corners[at + 1], corners[at + 2], corners[at + 3], score);
  }
}

/** The Ultralytics export: centre and size as fractions of the input, then a score for each class. */
function decodeTable(outputs: ModelOutput[], input: Size, personClass: number, into: Candidates): void {
  const data = outputs[0].data as Float32Array;
  const [, columns] = tableShape(outputs);
  const { widthPx, heightPx } = input;
  for (let at = 0; at < data.length; at += columns) {
    const score = data[at + 4 + personClass];
    if (score < into.minScore) continue;
    const [x, y] = [data[at] * widthPx, data[at + 1] * heightPx];
    into.addCentred(x, y, data[at + 2] * widthPx, data[at + 3] * heightPx, score);
  }
}

export const rtdetr: Layout = {
  normalisation: UNIT_RGB,
  expects: 'labels [1, boxes], boxes [1, boxes, 4] and scores [1, boxes], or [1, boxes, 4 + classes]',
  stretches: true,
  endToEnd: true,
  classCount(outputs, input) {
    if (outputs.length === 1) return couldBe('rtdetr', outputs, input) ? tableShape(outputs)[1] - 4 : 0;
    const [labels, boxes, scores] = outputs.map(({ data }) => data.length);
    return labels === scores && boxes === 4 * scores ? Infinity : 0;
  },
  decode(outputs, input, personClass, into) {
    if (outputs.length === 1) decodeTable(outputs, input, personClass, into);
    else decodeLists(outputs, personClass, into);
  },
};
