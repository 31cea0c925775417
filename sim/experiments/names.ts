// The names are kept apart from the experiments, so that `baton --help` need not load those.

export const SIMULATED_EXPERIMENTS = [
  'campus',
  'office',
  'virtual-cost',
  'faults',
  'crowding',
  'size',
  'solvers',
  'costs',
  'baselines',
] as const;
export const EXPERIMENT_NAMES = [...SIMULATED_EXPERIMENTS, 'real'] as const;
export type ExperimentName = (typeof EXPERIMENT_NAMES)[number];
