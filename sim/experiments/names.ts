// The names are kept apart from the experiments, so that `baton --help` need not load those.

export const EXPERIMENT_NAMES = ['campus', 'office', 'virtual-cost', 'faults', 'crowding', 'size'] as const;
export type ExperimentName = (typeof EXPERIMENT_NAMES)[number];
