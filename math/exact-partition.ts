// Exact correlation clustering of a small graph, by branch and bound. It solves equations 5.2 to 5.4 of Ristani's
// thesis, which uses branch and cut.

/** A symmetric matrix of evidence, row after row, with 0 on the diagonal. -Infinity forbids a pair. */
export interface Correlations {
  count: number;
  weights: Float64Array;
}

/** The sum of the correlations within clusters, over the nodes from `firstNode` on. */
function partitionReward({ count, weights }: Correlations, labels: Int32Array, firstNode = 0): number {
  let reward = 0;
  for (let u = firstNode; u < count; u++) {
    for (let v = u + 1; v < count; v++) if (labels[u] === labels[v]) reward += weights[u * count + v];
  }
  return reward;
}

/**
 * Improves `labels` to the partition of greatest reward, by Russian doll search: it solves the last node,
 * the last two, and so on, and each optimum bounds what those nodes can add in the later searches.
 * Returns false, with `labels` no worse, if `maxBranches` ran out before the proof.
 */
export function improveToOptimum(graph: Correlations, labels: Int32Array, maxBranches = Infinity): boolean {
  const { count, weights } = graph;
  const optimumFrom = new Float64Array(count + 1);
  const partial = new Int32Array(count);
  /** What each node would earn by joining each cluster. */
  const gain = new Float64Array(count * count);
  /** A cluster's gains before each node joined it: -Infinity cannot be subtracted again. */
  const saved = new Float64Array(count * count);
  let branches = 0;
  let first = count;
  let best = 0;

  function bound(node: number, clusterCount: number): number {
    let total = optimumFrom[node];
    for (let later = node; later < count; later++) {
      let most = 0;
      for (let cluster = 0; cluster < clusterCount; cluster++)
        most = Math.max(most, gain[cluster * count + later]);
      total += most;
    }
    return total;
  }

  function branch(node: number, clusterCount: number, reward: number): void {
    if (++branches > maxBranches) return;
    if (node > first && reward + bound(node, clusterCount) <= best + 1e-12) return;
    if (node === count) {
      best = reward;
      if (first === 0) labels.set(partial);
      return;
    }
    for (let cluster = 0; cluster <= clusterCount; cluster++) {
      const row = cluster * count;
      if (gain[row + node] === -Infinity) continue;
      partial[node] = cluster;
      for (let later = node + 1; later < count; later++) {
        saved[node * count + later] = gain[row + later];
        gain[row + later] += weights[node * count + later];
      }
      branch(node + 1, Math.max(clusterCount, cluster + 1), reward + gain[row + node]);
      for (let later = node + 1; later < count; later++) gain[row + later] = saved[node * count + later];
    }
  }

  while (--first >= 0) {
    // The previous optimum, with this node in a cluster by itself, is a reward to beat. The final search does
    // not start from it, since that search must find the labels as well as the reward.
    best = Math.max(partitionReward(graph, labels, first), first > 0 ? optimumFrom[first + 1] : -Infinity);
    branch(first, 0, 0);
    if (branches > maxBranches) return false;
    optimumFrom[first] = best;
  }
  return true;
}
