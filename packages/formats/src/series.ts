// Chooses one matrix of a file's several, or makes one of them all.
import { listOf, largest, matrixLabel, mean, rate, sum } from "@sentinel/model";
import { SentinelError, type Demand } from "@sentinel/proto";
import type { DemandBuilder, Matrix } from "./demand-builder.ts";
import { MATRIX_SUMMARIES, type MatrixSummary } from "./options.ts";
import type { Contents } from "./reader.ts";

const MOST_LISTED = 5;
const SUMMARIES = MATRIX_SUMMARIES.join(", ");

const OF_A_PAIR: Record<Exclude<MatrixSummary, "busiest">, (rates: number[]) => number> = {
  max: largest,
  mean,
  // By nearest rank, as traffic is billed.
  p95: (rates) => rates.sort((a, b) => a - b)[Math.ceil((95 * rates.length) / 100) - 1],
};

const totalOf = ({ demands }: Matrix): number => sum(demands.map(({ rateMbps }) => rateMbps));

/** A pair that a matrix does not list has no traffic then. One whose value is missing does not count. */
function summarised(size: number, read: (at: number) => Matrix, summarise: (rates: number[]) => number): Demand[] {
  const byPair = new Map<number, { demand: Demand; rates: number[] }>();
  const gaps = new Map<number, number>();
  for (let at = 0; at < size; at++) {
    const { demands, pairs, missing } = read(at);
    demands.forEach((demand, position) => {
      const pair = pairs[position];
      missing.delete(pair);
      const known = byPair.get(pair);
      if (known) known.rates.push(demand.rateMbps);
      else byPair.set(pair, { demand, rates: [demand.rateMbps] });
    });
    for (const pair of missing) gaps.set(pair, (gaps.get(pair) ?? 0) + 1);
  }
  return [...byPair].map(([pair, { demand, rates }]) => {
    const zeros = new Array<number>(size - rates.length - (gaps.get(pair) ?? 0)).fill(0);
    return { ...demand, rateMbps: summarise(rates.concat(zeros)) };
  });
}

/** Returns a function that reads one matrix of a file. */
export const matrixReader =
  (contents: Contents, builder: DemandBuilder) =>
  (at: number): Matrix => {
    contents.demands?.(builder, at);
    return builder.takeMatrix();
  };

/** For `all`, each pair's largest rate. */
export function chosenDemands(contents: Contents, file: string, builder: DemandBuilder): Demand[] {
  const { matrixCount: size = 1, matrixNames, needsChoice } = contents;
  const { options, note, doubts } = builder.reading;
  const read = matrixReader(contents, builder);
  const labelOf = (at: number): string => matrixLabel(at, matrixNames?.[at]);
  const has = size > 1 ? `${size} matrices, numbered 0 to ${size - 1}` : "only matrix 0";

  if (options.matrix === undefined && size > 1) {
    const choices = `give --matrix a number from 0 to ${size - 1}, or one of ${SUMMARIES}; plan and upgrade also take --matrix all, which judges each`;
    doubts.matrix = `${file}: the file has ${size} matrices, and the first need not be the worst; ${choices}`;
    if (needsChoice) {
      const first = Array.from({ length: Math.min(size, MOST_LISTED) }, (_, at) => at);
      const listed = first.map((at) => `${labelOf(at)} of ${rate(totalOf(read(at)))}`);
      throw new SentinelError(
        "invalid-argument",
        `${file}: the file has ${size} matrices: ${listOf(listed, MOST_LISTED)}${size > MOST_LISTED ? " and so on" : ""}; ${choices}`,
      );
    }
  }
  let { matrix = 0 } = options;
  if (matrix === "all") return summarised(size, read, largest);
  const isKnown =
    typeof matrix === "number"
      ? Number.isInteger(matrix) && matrix >= 0 && matrix < size
      : MATRIX_SUMMARIES.includes(matrix);
  if (!isKnown)
    throw new SentinelError("invalid-argument", `${file}: there is no --matrix ${matrix}; the file has ${has}`);

  if (matrix === "busiest") {
    const totals = Array.from({ length: size }, (_, at) => totalOf(read(at)));
    matrix = totals.indexOf(largest(totals));
    builder.forgetCounts();
  }
  if (typeof matrix !== "number") {
    if (size > 1) note(`${file} has ${has}; each pair's ${matrix} was taken`);
    return summarised(size, read, OF_A_PAIR[matrix]);
  }
  const others = options.matrix === undefined ? `, and it also takes ${SUMMARIES}` : "";
  if (size > 1) note(`${file} has ${has}; --matrix ${labelOf(matrix)} was taken${others}`);
  return read(matrix).demands;
}

/** The series of several sheets, as one. */
export function joinedSeries(
  parts: readonly (Omit<Contents, "format"> & { readonly name: string })[],
): Omit<Contents, "format"> {
  const matrices = parts.flatMap(({ name, demands, matrixCount = 1, matrixNames }) =>
    Array.from({ length: matrixCount }, (_, at) => ({
      demands,
      at,
      name: `${name} ${matrixNames?.[at] ?? ""}`.trim(),
    })),
  );
  return {
    matrixCount: matrices.length,
    matrixNames: matrices.map(({ name }) => name),
    needsChoice: true,
    demands: (builder, matrix) => matrices[matrix].demands?.(builder, matrices[matrix].at),
  };
}
