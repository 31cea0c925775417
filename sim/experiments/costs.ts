// The costs experiment: the solver is fixed, so what differs is the doing of the costs and the descriptor.
import { fitSiteModel } from '../../coordinator-free/learning/fit-site.js';
import type { Observation } from '../../protocol/observation.js';
import { fitDescriptorModel } from '../baselines/descriptor-model.js';
import { generateTrainingWorlds, oneAfterAnother } from '../world/training.js';
import type { World } from '../world/world.js';
import { DescribedPaperCosts, PAPER_SETTINGS } from './described-paper-costs.js';
import { type Contender, likeForLike, TOLD } from './like-for-like.js';
import { fitPaperModel, linkAsPaper, linkByPeers, withoutDescriptors, withoutHistograms } from './measure.js';

const REFERENCE = "Baton's costs, its descriptor";

/** The cosine of two such descriptors is the Bhattacharyya coefficient of their histograms. */
function withHistogramsAsDescriptor(world: World): World {
  const described = ({ histograms, ...rest }: Observation): Observation => ({
    ...rest,
    appearance: { descriptor: 'histogram-roots', values: histograms!.map((share) => Math.sqrt(share / 6)) },
  });
  return { ...world, observations: world.observations.map(described) };
}

function withoutTravelTimes(world: World): World {
  return { ...world, site: { ...world.site, edges: world.site.edges.map(({ between }) => ({ between })) } };
}

export const costComparison = likeForLike({
  title: 'The same solver, with each cost and descriptor',
  setting:
    'Every row is Q-DD with ADMM, in batch. Labels are those of four other runs of the site, with other people. The ' +
    "paper's histograms are of a perfect cut-out of the person, while Baton's descriptor sees the whole box.",
  differences: [{ key: 'FLessDefaults', heading: 'F less defaults', of: 'F', reference: REFERENCE }],
  histograms: true,
  async prepare(scenario) {
    const runs = await generateTrainingWorlds(scenario, { histograms: true });
    const training = oneAfterAnother(runs);
    const paperModel = fitPaperModel(training);
    const descriptors = fitDescriptorModel(runs);
    const { site, observations, truth } = withoutHistograms(training);
    const model = fitSiteModel(site, observations, { truth });
    return (world) => {
      const own = withoutHistograms(world);
      const learning = (method: string, told: string, given: World): Contender => ({
        method,
        told,
        link: () => linkByPeers(given, { mode: 'batch' }),
      });
      return [
        {
          method: "Paper's costs, its histograms",
          told: TOLD.labels,
          link: () => linkAsPaper(world, paperModel, { energy: 'quadratic' }),
        },
        {
          method: "Paper's costs, Baton's descriptor",
          told: TOLD.labels,
          link: () => new DescribedPaperCosts(own, paperModel, descriptors).linkByQdd(PAPER_SETTINGS),
        },
        learning("Baton's costs, no appearance", TOLD.times, withoutDescriptors(own)),
        learning("Baton's costs, paper's histograms", TOLD.times, withHistogramsAsDescriptor(world)),
        learning(REFERENCE, TOLD.times, own),
        learning('Defaults, with no travel times', TOLD.edges, withoutTravelTimes(own)),
        {
          method: 'Defaults, fitted to labels',
          told: TOLD.labels,
          link: () => linkByPeers(own, { mode: 'batch', model }),
        },
      ];
    };
  },
});
