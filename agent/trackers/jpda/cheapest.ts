/** The few cheapest of many entries, in order. An entry is a cost and `width` whole numbers. */
export class Cheapest {
  count = 0;
  readonly costs: Float64Array;
  readonly values: Int32Array;

  constructor(
    capacity: number,
    private readonly width: number,
  ) {
    this.costs = new Float64Array(capacity);
    this.values = new Int32Array(capacity * width);
  }

  /** Returns where in `values` to write the entry, or -1 if it costs too much to be kept. */
  insert(cost: number): number {
    const { costs, values, width } = this;
    if (this.count === costs.length && cost >= costs[this.count - 1]) return -1;
    let place = this.count < costs.length ? this.count++ : this.count - 1;
    for (; place > 0 && costs[place - 1] > cost; place--) {
      costs[place] = costs[place - 1];
      for (let i = place * width; i < (place + 1) * width; i++) values[i] = values[i - width];
    }
    costs[place] = cost;
    return place * width;
  }
}
