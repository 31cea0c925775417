// Says what the solver's figures prove, which is never more than the summary does.
import { formatEnergy } from './numbers.js';
import type { Scene } from './scene.js';

export const ABOUT_COSTS =
  'A proof is about the costs, not the people: the cheapest links can still join two people, or split one.';

export function verdictOf({ solution, overlaps, listening }: Scene): string {
  const { optimal, mode, gap, grouping } = solution;
  if (listening)
    return 'The sum over the cameras that are online. At a gap of 0, the links still open across blind gaps are the cheapest for what has been seen.';
  if (mode === 'online')
    return 'Links were committed as people passed. The lower bound takes those as given and covers only the links still open, so it is no bound on the whole run.';
  if (overlaps.some(({ fit }) => !fit))
    return 'Not proven optimal: some cameras seem to overlap and have no floor map, so one person may be counted in each.';
  if (grouping) {
    const gaps = grouping.gapsOptimal ? 'the cheapest' : 'not shown to be the cheapest';
    return `Not proven optimal: overlapping views are cut and matched first. Given that matching, the links across blind gaps are ${gaps}.`;
  }
  if (optimal)
    return 'Proven optimal: under these costs, no other set of links has a lower energy. Unsure links may then have been left out.';
  if (gap === null) return 'No lower bound is known.';
  return `Not proven optimal: the cheapest set of links has an energy at most ${formatEnergy(gap)} lower.`;
}
