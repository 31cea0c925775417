import { iou } from '../../math/box.js';
import { type Detections, MAX_DETECTIONS, type Size } from '../frame.js';

const MAX_CANDIDATES = 32_768;
/** A box that is given as fractions of the input may overhang it, but not by this much. */
const MAX_FRACTION = 2;

/** Boxes that overlap by more than this, as intersection over union, are taken for one person. */
export const MAX_OVERLAP = 0.5;
/** A suppressed box that overlaps the kept one by more than this has a vote on where it lies. */
const VOTING_OVERLAP = 0.6;
/** Adding up two grids' scores gives no more than this, about what one gives for a person in clear view. */
const MAX_SUMMED_SCORE = 0.85;

/**
 * Collects one frame's raw boxes, and keeps the best of those that overlap (non-maximum suppression). Which is best
 * turns on noise, so the kept box is the mean of those that agree with it, by squared score (box voting).
 */
export class Candidates {
  /** No layout gives a score above 1, so one that does is being read from the wrong place. */
  highestScore = 0;
  private count = 0;
  private givesPixels = false;
  private readonly corners = new Float32Array(4 * MAX_CANDIDATES);
  private readonly scores = new Float32Array(MAX_CANDIDATES);
  private readonly grids = new Uint8Array(MAX_CANDIDATES);
  /** For each kept box: its grid, the best score that another grid gave it, and its votes' weight and weighted sum. */
  private readonly keptGrids = new Uint8Array(MAX_DETECTIONS);
  private readonly otherGridScores = new Float32Array(MAX_DETECTIONS);
  private readonly voteWeights = new Float64Array(MAX_DETECTIONS);
  private readonly voteSums = new Float64Array(4 * MAX_DETECTIONS);
  private readonly order = new Int32Array(MAX_CANDIDATES);
  private readonly kept: Detections = {
    count: 0,
    boxes: new Float32Array(4 * MAX_DETECTIONS),
    scores: new Float32Array(MAX_DETECTIONS),
  };

  constructor(readonly minScore: number) {}

  /**
   * Corners are in pixels of the model's input, or in fractions of it. Give `grid` for a model that was trained to
   * find each person on one grid only. It splits the score of someone between two grids' sizes, so those are added.
   */
  add(left: number, top: number, right: number, bottom: number, score: number, grid = 0): void {
    if (this.count === MAX_CANDIDATES || Number.isNaN(score)) return;
    const at = 4 * this.count;
    this.corners[at] = left;
    this.corners[at + 1] = top;
    this.corners[at + 2] = right;
    this.corners[at + 3] = bottom;
    this.scores[this.count] = score;
    this.grids[this.count] = grid;
    this.order[this.count] = this.count++;
    this.highestScore = Math.max(this.highestScore, score);
  }

  addCentred(x: number, y: number, width: number, height: number, score: number): void {
    this.add(x - width / 2, y - height / 2, x + width / 2, y + height / 2, score);
  }

  /** Call before `take`. A model gives fractions unless it has ever put a box beyond the input's first pixels. */
  scaleToPixels({ widthPx, heightPx }: Size): void {
    const { corners, count } = this;
    for (let at = 0; at < 4 * count && !this.givesPixels; at++) this.givesPixels = corners[at] > MAX_FRACTION;
    if (this.givesPixels) return;
    for (let at = 0; at < 4 * count; at++) corners[at] *= at % 2 ? heightPx : widthPx;
  }

  /** Empties the collection into boxes of the frame. `picture` is the frame's size in the input. */
  take(picture: Size, frame: Size, maxOverlap: number): Detections {
    const { corners, scores, kept } = this;
    const [scaleX, scaleY] = [frame.widthPx / picture.widthPx, frame.heightPx / picture.heightPx];
    const order = this.order.subarray(0, this.count).sort((a, b) => scores[b] - scores[a] || a - b);
    kept.count = this.count = 0;
    for (let rank = 0; rank < order.length && kept.count < MAX_DETECTIONS; rank++) {
      const at = 4 * order[rank];
      const left = Math.max(0, corners[at] * scaleX);
      const top = Math.max(0, corners[at + 1] * scaleY);
      const width = Math.min(frame.widthPx, corners[at + 2] * scaleX) - left;
      const height = Math.min(frame.heightPx, corners[at + 3] * scaleY) - top;
      if (!(width >= 1 && height >= 1)) continue;
      kept.boxes[4 * kept.count] = left;
      kept.boxes[4 * kept.count + 1] = top;
      kept.boxes[4 * kept.count + 2] = width;
      kept.boxes[4 * kept.count + 3] = height;
      this.keepOrMerge(order[rank], maxOverlap);
    }
    this.countVotes();
    return kept;
  }

  /** The candidate's box is in `kept`, just past its count. */
  private keepOrMerge(candidate: number, maxOverlap: number): void {
    const { kept, voteWeights, voteSums, otherGridScores } = this;
    const { boxes, count } = kept;
    const score = this.scores[candidate];
    let [owner, overlap] = [count, maxOverlap];
    for (let index = 0; index < count; index++) {
      const own = iou(boxes, 4 * index, boxes, 4 * count);
      if (own <= overlap) continue;
      owner = index;
      overlap = own;
    }
    if (owner === count) {
      kept.scores[kept.count++] = score;
      this.keptGrids[owner] = this.grids[candidate];
      otherGridScores[owner] = voteWeights[owner] = 0;
      voteSums.fill(0, 4 * owner, 4 * owner + 4);
    } else if (overlap <= VOTING_OVERLAP) return;
    if (this.grids[candidate] !== this.keptGrids[owner])
      otherGridScores[owner] = Math.max(otherGridScores[owner], score);
    voteWeights[owner] += score ** 2;
    for (let side = 0; side < 4; side++) voteSums[4 * owner + side] += score ** 2 * boxes[4 * count + side];
  }

  private countVotes(): void {
    const { count, boxes, scores } = this.kept;
    for (let at = 0; at < 4 * count; at++) boxes[at] = this.voteSums[at] / this.voteWeights[at >> 2];
    for (let index = 0; index < count; index++) {
      const summed = Math.min(MAX_SUMMED_SCORE, scores[index] + this.otherGridScores[index]);
      scores[index] = Math.max(scores[index], summed);
    }
  }
}
