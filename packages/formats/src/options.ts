// What the user may settle, where a file can be read in more than one way.

export const MATRIX_SUMMARIES = ["max", "mean", "p95", "busiest"] as const;
export type MatrixSummary = (typeof MATRIX_SUMMARIES)[number];

export interface ReadDemandsOptions {
  /**
   * Which of a file's matrices to take, from 0; or each pair's `max`, `mean` or `p95` over all of them; or the `busiest`,
   * which has the largest total. A series in time needs it. Otherwise the default is 0. `all` gives a `series`.
   */
  readonly matrix?: number | MatrixSummary | "all";
  /** Names the rows of a matrix that has no names. Default for YATES: the `.hosts` file named as the network's. */
  readonly hostsFile?: string;
  /** The unit of demands for which the file states none, such as "kbps". */
  readonly demandUnit?: string;
  /** Gives each demand that has no reverse one of the same rate. False says that the demands are whole as they are. */
  readonly mirrorDemands?: boolean;
  /** The headings or attributes that hold a role, as in `{ from: "Head end" }`. Those under `ignore` are not used. */
  readonly columns?: Readonly<Record<string, string | readonly string[]>>;
  /** Statuses that count as in service, besides `active` and its like. Rows of any other status are left out. */
  readonly inService?: readonly string[];
  /** The only sheets of a workbook to read. */
  readonly sheets?: readonly string[];
}

export interface ReadNetworkOptions extends ReadDemandsOptions {
  /** Demands that replace any in the network's own file. */
  readonly demandsFile?: string;
  /** For links that have no capacity. Without it they are an error. */
  readonly defaultCapacityMbps?: number;
  /** The unit of capacities for which the file states none, such as "bps". */
  readonly capacityUnit?: string;
  /** Whether each link that the file lists is one direction, or a two-way circuit. */
  readonly eachRow?: "direction" | "circuit";
}
