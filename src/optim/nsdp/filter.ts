export interface FilterEntry {
  readonly violation: number;
  readonly f: number;
}

/** Pairs of violation and objective, on each of which a new point has to improve in one respect or the other. */
export class Filter {
  private entries: FilterEntry[];

  /**
   * @param beta The factor by which the violation has to fall.
   * @param gamma The objective has to fall by this multiple of the new violation.
   * @param limit No larger violation is ever acceptable.
   */
  constructor(
    private readonly beta: number,
    private readonly gamma: number,
    limit: number,
  ) {
    this.entries = [{ violation: limit, f: -Infinity }];
  }

  get size(): number {
    return this.entries.length;
  }

  /** Whether the pair is acceptable to the filter and to the `others`. */
  accepts({ violation, f }: FilterEntry, ...others: FilterEntry[]): boolean {
    return [...this.entries, ...others].every(
      (entry) => violation < this.beta * entry.violation || f + this.gamma * violation <= entry.f,
    );
  }

  /** Drops the entries that the new one dominates. */
  add({ violation, f }: FilterEntry): void {
    this.entries = [...this.entries.filter((entry) => entry.violation < violation || entry.f < f), { violation, f }];
  }
}
