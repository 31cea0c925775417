// The baselines experiment: the descriptor is fixed, and Baton's defaults meet each other method as a whole.
import { generateTrainingWorlds } from '../world/training.js';
import { likeForLike, TOLD } from './like-for-like.js';
import { linkByPeers } from './measure.js';
import { tuneBaselines } from './tuned-baselines.js';

const [BATCH, ONLINE] = ['Baton, batch', 'Baton, online'];

export const baselineComparison = likeForLike({
  title: 'The same descriptor, with each method',
  setting:
    "Each baseline has its own costs and Baton's descriptor. It is fitted and tuned on four labelled runs of the site, " +
    'with other people. Baton has its defaults and no labels, but its constants were chosen with these sites in view. ' +
    'Online it starts with nothing learnt. Where a row names two solvers of one energy, MCF or Q-DD is run.',
  differences: [
    { key: 'FLessBatch', heading: 'F less batch', of: 'F', reference: BATCH },
    { key: 'FLessOnline', heading: 'F less online', of: 'F', reference: ONLINE },
  ],
  async prepare(scenario) {
    const baselinesFor = tuneBaselines(await generateTrainingWorlds(scenario), 'F');
    return (world) => [
      ...baselinesFor(world),
      { method: BATCH, told: TOLD.times, link: () => linkByPeers(world, { mode: 'batch' }) },
      { method: ONLINE, told: TOLD.times, link: () => linkByPeers(world, { mode: 'online' }) },
    ];
  },
});
