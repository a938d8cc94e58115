import highsModule from "highs";

// The package's types describe its CommonJS build, in which the loader sits one level deeper.
const loadHighs = highsModule as unknown as typeof highsModule.default;
const highs = await loadHighs();

export interface Optimum {
  readonly value: number;
}

/** A program as plain lists, for any solver. Column `c` has the entries from `starts[c]` up to `starts[c + 1]`. */
export interface ProgramData {
  readonly rowLower: readonly number[];
  readonly rowUpper: readonly number[];
  readonly costs: readonly number[];
  readonly starts: readonly number[];
  readonly rows: readonly number[];
  readonly values: readonly number[];
}

/** A minimisation over non-negative variables, built column by column. */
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

  get data(): ProgramData {
    return {
      rowLower: this.#rowLower,
      rowUpper: this.#rowUpper,
      costs: this.#costs,
      starts: this.#starts,
      rows: this.#rows,
      values: this.#values,
    };
  }

  /** By HiGHS in WebAssembly, with its defaults. */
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
      model.run();
      const status = model.getModelStatus();
      if (status !== highs.constants.modelStatus.optimal) throw new Error(`HiGHS ended with model status ${status}`);
      return { value: model.getObjectiveValue() };
    } finally {
      model.dispose();
    }
  }
}
