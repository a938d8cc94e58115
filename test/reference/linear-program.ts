import highsModule from "highs";

// The package's types describe its CommonJS build, in which the loader sits one level deeper.
const loadHighs = highsModule as unknown as typeof highsModule.default;
const highs = await loadHighs();

export interface Optimum {
  readonly value: number;
  /** HiGHS's own run, without building or loading the model. */
  readonly solveMs: number;
}

/** A minimisation over non-negative variables, built column by column and solved by HiGHS with its defaults. */
export class LinearProgram {
  readonly #rowLower: number[] = [];
  readonly #rowUpper: number[] = [];
  readonly #costs: number[] = [];
  readonly #starts = [0];
  readonly #rows: number[] = [];
  readonly #values: number[] = [];

  addRow(lower: number, upper: number): number {
    this.#rowLower.push(lower);
    return this.#rowUpper.push(upper) - 1;
  }

  /** `entries` are pairs of a row and a coefficient, each row at most once. */
  addColumn(cost: number, entries: Iterable<readonly [number, number]>): void {
    for (const [row, value] of entries) {
      this.#rows.push(row);
      this.#values.push(value);
    }
    this.#costs.push(cost);
    this.#starts.push(this.#rows.length);
  }

  solve(): Optimum {
    const size = { numCols: this.#costs.length, numRows: this.#rowLower.length };
    const model = highs.createModel({
      ...size,
      colCost: this.#costs,
      colLower: this.#costs.map(() => 0),
      colUpper: this.#costs.map(() => Infinity),
      rowLower: this.#rowLower,
      rowUpper: this.#rowUpper,
      matrix: { ...size, format: "csc", starts: this.#starts, indices: this.#rows, values: this.#values },
    });
    try {
      model.options.set({ output_flag: false });
      const started = performance.now();
      model.run();
      const solveMs = performance.now() - started;
      const status = model.getModelStatus();
      if (status !== highs.constants.modelStatus.optimal) throw new Error(`HiGHS ended with model status ${status}`);
      return { value: model.getObjectiveValue(), solveMs };
    } finally {
      model.dispose();
    }
  }
}
