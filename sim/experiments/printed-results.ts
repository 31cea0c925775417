// The results that the paper prints, to be shown beside ours.
import type { Row } from './experiment.js';
import type { Method } from './methods.js';

export type PaperSite = 'campus' | 'office';

type Printed = [
  precisionPercent: number,
  recallPercent: number,
  fPercent: number,
  people: number,
  seconds: number,
];

/** Tables 2 and 3 of Wan, Nie and Liu, measured on their own footage and in Matlab. */
const PRINTED: Record<PaperSite, Partial<Record<Method, Printed>>> = {
  campus: {
    'C-inf': [74.18, 83.33, 78.5, 15, 291300],
    'D-inf': [74.7, 75.48, 75.09, 13, 24],
    MHT: [88.65, 85.24, 86.91, 12, 8650],
    MCF: [93, 92.67, 92.83, 10, 26],
    'D-opt': [90.34, 86, 88.12, 14, 61],
    'L-DD': [93, 92.67, 92.83, 10, 416],
    'LR-MCF': [100, 90.33, 94.92, 12, 19874],
    'Q-DD': [100, 90.33, 94.92, 12, 688],
  },
  office: {
    'C-inf': [47.27, 46.33, 46.8, 12, 231580],
    'D-inf': [66.81, 61, 63.77, 10, 30],
    MHT: [69.81, 65, 67.32, 11, 9832],
    MCF: [87.7, 86.33, 87.01, 10, 37],
    'D-opt': [82.23, 77.67, 79.88, 15, 54],
    'L-DD': [87.7, 86.33, 87.01, 10, 340],
    'LR-MCF': [98.57, 98.33, 98.45, 10, 33296],
    'Q-DD': [98.57, 98.33, 98.45, 10, 1034],
  },
};

export function printedResult(site: PaperSite, method: Method): Row {
  const printed = PRINTED[site][method];
  if (!printed) return {};
  const [paperPrecision, paperRecall, paperF] = printed.map((percent) => Math.round(100 * percent) / 1e4);
  return { paperPrecision, paperRecall, paperF, paperPeopleFound: printed[3], paperSeconds: printed[4] };
}
