// The RT-DETR layout, in its three common exports.
import type { Candidates } from '../candidates.js';
import { type Layout, type ModelOutput, tableShape, UNIT_RGB } from './layout.js';
import { couldBe, endsWithClass } from './yolo.js';

/** The authors' export: labels, corners and scores. It is told the input's size, so corners are in its pixels. */
function decodeLists([labels, boxes, scores]: ModelOutput[], personClass: number, into: Candidates): void {
  const corners = boxes.data as Float32Array;
  for (let box = 0, at = 0; box < scores.data.length; box++, at += 4) {
    const score = Number(scores.data[box]);
    if (score >= into.minScore && Number(labels.data[box]) === personClass)
      into.add(corners[at], corners[at + 1], corners[at + 2], corners[at + 3], score);
  }
}

function hasClassColumn(outputs: ModelOutput[]): boolean {
  return tableShape(outputs)[1] === 6 && endsWithClass(outputs[0].data as Float32Array);
}

/** Ultralytics' exports: centre and size, and then either a score and a class, or a score for each class. */
function decodeTable(outputs: ModelOutput[], personClass: number, into: Candidates): void {
  const data = outputs[0].data as Float32Array;
  const [, columns] = tableShape(outputs);
  const isClassGiven = hasClassColumn(outputs);
  for (let at = 0; at < data.length; at += columns) {
    if (isClassGiven && data[at + 5] !== personClass) continue;
    const score = data[at + 4 + (isClassGiven ? 0 : personClass)];
    if (score >= into.minScore) into.addCentred(data[at], data[at + 1], data[at + 2], data[at + 3], score);
  }
}

export const rtdetr: Layout = {
  normalisation: UNIT_RGB,
  expects:
    'labels [1, boxes], boxes [1, boxes, 4] and scores [1, boxes], [1, boxes, 6] or [1, boxes, 4 + classes]',
  stretches: true,
  endToEnd: true,
  classCount(outputs, input) {
    if (outputs.length === 1) {
      if (!couldBe('rtdetr', outputs, input)) return 0;
      return hasClassColumn(outputs) ? Infinity : tableShape(outputs)[1] - 4;
    }
    const [labels, boxes, scores] = outputs.map(({ data }) => data.length);
    return labels === scores && boxes === 4 * scores ? Infinity : 0;
  },
  decode(outputs, _input, personClass, into) {
    if (outputs.length === 1) decodeTable(outputs, personClass, into);
    else decodeLists(outputs, personClass, into);
  },
};
