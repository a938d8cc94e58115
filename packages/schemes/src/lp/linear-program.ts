import { SentinelError } from "@sentinel/proto";
import type * as highsModule from "highs";

export type Highs = Awaited<ReturnType<typeof highsModule.default.default>>;

let loading: Promise<Highs> | undefined;

/** Compiles the WebAssembly on first use, so that nothing else pays for it. */
export function loadHighs(): Promise<Highs> {
  // The package's types describe its CommonJS build, in which the loader sits one level deeper.
  return (loading ??= import("highs").then((module) =>
    (module.default as unknown as typeof highsModule.default.default)(),
  ));
}

export interface Column {
  readonly cost?: number;
  readonly upper?: number;
  readonly isInteger?: boolean;
  /** Pairs of a row and a coefficient. Those of one row add up. */
  readonly entries: Iterable<readonly [number, number]>;
}

export interface Solution {
  /** By column. */
  readonly values: Float64Array;
  /** No solution has a lower cost. */
  readonly bound: number;
}

/** A minimisation over non-negative variables, built column by column. */
export class LinearProgram {
  readonly #rowLower: number[] = [];
  readonly #rowUpper: number[] = [];
  readonly #colCost: number[] = [];
  readonly #colUpper: number[] = [];
  readonly #integrality: (0 | 1)[] = [];
  readonly #matrix = { starts: [0], indices: new Array<number>(), values: new Array<number>() };

  get columnCount(): number {
    return this.#colCost.length;
  }

  addRow(lower: number, upper: number): number {
    this.#rowLower.push(lower);
    return this.#rowUpper.push(upper) - 1;
  }

  addColumn({ cost = 0, upper = Infinity, isInteger = false, entries }: Column): number {
    const merged = new Map<number, number>();
    for (const [row, value] of entries) merged.set(row, (merged.get(row) ?? 0) + value);
    for (const [row, value] of merged) {
      this.#matrix.indices.push(row);
      this.#matrix.values.push(value);
    }
    this.#matrix.starts.push(this.#matrix.indices.length);
    this.#colUpper.push(upper);
    this.#integrality.push(isInteger ? 1 : 0);
    return this.#colCost.push(cost) - 1;
  }

  /** Throws if the time runs out, unless the program has integers and a feasible `start`: the best so far then counts. */
  solve(highs: Highs, timeLimitMs: number, start?: Float64Array, mipGap = 1e-6): Solution {
    if (this.columnCount === 0) return { values: new Float64Array(), bound: 0 };
    const size = { numCols: this.columnCount, numRows: this.#rowLower.length };
    const isMixed = this.#integrality.includes(1);
    const model = highs.createModel({
      ...size,
      colCost: this.#colCost,
      colLower: new Float64Array(size.numCols),
      colUpper: this.#colUpper,
      rowLower: this.#rowLower,
      rowUpper: this.#rowUpper,
      matrix: { ...size, format: "csc", ...this.#matrix },
      ...(isMixed && { integrality: this.#integrality }),
    });
    try {
      model.options.set({ output_flag: false, time_limit: timeLimitMs / 1000, mip_rel_gap: mipGap });
      if (isMixed && start) model.setSolution({ colValue: start });
      model.run();
      const status = model.getModelStatus();
      const { optimal, timeLimit } = highs.constants.modelStatus;
      if (status === timeLimit && start) {
        const hasSolution = isMixed && model.getObjectiveValue() < Infinity;
        const bound = isMixed ? Math.max(0, Number(model.info.get("mip_dual_bound"))) : 0;
        return { values: hasSolution ? model.getSolution().colValue : start, bound };
      }
      if (status === timeLimit)
        throw new SentinelError(
          "resource-exhausted",
          `HiGHS did not finish in ${timeLimitMs / 1000} s; see --time-limit`,
        );
      if (status !== optimal)
        throw new SentinelError("failed-precondition", `HiGHS gave up (status ${status}); rates may be too far apart`);
      const bound = isMixed ? Number(model.info.get("mip_dual_bound")) : model.getObjectiveValue();
      return { values: model.getSolution().colValue, bound };
    } finally {
      model.dispose();
    }
  }
}
