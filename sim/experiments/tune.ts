// Chooses a baseline's settings on labelled runs.

/**
 * The settings with the best score that is found by changing one at a time. Each starts at its first choice, and
 * leaves it only for a better score.
 */
export function tune<Name extends string>(
  choices: Record<Name, readonly number[]>,
  scoreOf: (settings: Record<Name, number>) => number,
): Record<Name, number> {
  const names = Object.keys(choices) as Name[];
  let best = Object.fromEntries(names.map((name) => [name, choices[name][0]])) as Record<Name, number>;
  let bestScore = scoreOf(best);
  const tried = new Set([JSON.stringify(best)]);
  for (let before; best !== before;) {
    before = best;
    for (const name of names) {
      for (const value of choices[name]) {
        const settings = { ...best, [name]: value };
        if (tried.has(JSON.stringify(settings))) continue;
        tried.add(JSON.stringify(settings));
        const score = scoreOf(settings);
        if (score > bestScore) [best, bestScore] = [settings, score];
      }
    }
  }
  return best;
}
