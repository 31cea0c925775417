// The experiments of `baton experiment`, by name.
import { baselineComparison } from './baselines.js';
import { comparison } from './comparison.js';
import { costComparison } from './costs.js';
import { crowdingSweep } from './crowding.js';
import type { Experiment } from './experiment.js';
import { faultSweep } from './faults.js';
import { realComparison } from './real.js';
import { sizeSweep } from './size.js';
import { solverComparison } from './solvers.js';
import { virtualCostSweep } from './virtual-cost.js';
import type { ExperimentName } from './names.js';

export const EXPERIMENTS: Record<ExperimentName, Experiment> = {
  campus: comparison('campus'),
  office: comparison('office'),
  'virtual-cost': virtualCostSweep,
  faults: faultSweep,
  crowding: crowdingSweep,
  size: sizeSweep,
  solvers: solverComparison,
  costs: costComparison,
  baselines: baselineComparison,
  real: realComparison,
};
