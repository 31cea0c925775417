// Apart from the experiments themselves, so that `baton --help` loads none of them.
export const EXPERIMENT_NAMES = ['campus', 'office', 'virtual-cost', 'faults', 'crowding', 'size'] as const;
export type ExperimentName = (typeof EXPERIMENT_NAMES)[number];
