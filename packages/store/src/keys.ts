// Everything in Redis. Fields in <> hold records; the others hold numbers or text.

export const KEYS = {
  /** A set of the networks' names. */
  networks: "sentinel:networks",
  /** revision, created (the first revision), <info>, <network>, <demands>, <measurement>. Only the first outlives a deletion. */
  network: (name: string) => `sentinel:network:${name}`,
  /** <info>: the answer to a write with a request id. It expires. */
  request: (name: string, id: string) => `sentinel:request:${name}:${id}`,
  /** id, <info>, <body>, source (JSON: what it was computed from). Only the first outlives a deletion. */
  baseline: (name: string) => `sentinel:baseline:${name}`,
  /** <body> of a baseline that waits for more changes, and mark. It expires. */
  baselineDraft: (name: string) => `sentinel:baseline-draft:${name}`,
  /**
   * started, finished, ready and pinned: plan ids. overtaken: how many plans in a row were dropped for a newer one.
   * installed: the id of the plan on the switches.
   */
  planner: (name: string) => `sentinel:planner:${name}`,
  /** The plan being computed: a copy of its baseline, and <plan>, jobs (how many so far), <round:N>. */
  run: (name: string) => `sentinel:run:${name}`,
  /** <ROUND:CIRCUIT> for each solved job of that plan. */
  results: (name: string) => `sentinel:results:${name}`,
  /** <ID> for each plan that is kept. */
  planInfos: (name: string) => `sentinel:plans:${name}`,
  /** A ready plan: <head>, pieces (how many of flows), <flows:N>, <failure:CIRCUIT>, and if large, lineage (JSON). */
  plan: (name: string, id: number | string) => `sentinel:plan:${name}:${id}`,
  /** The fields of a large plan that is not ready yet, and mark. It expires. */
  planDraft: (name: string) => `sentinel:plan-draft:${name}`,
  /** holder, generation, expires (in milliseconds of Redis's clock). */
  lease: "sentinel:agent-lease",
} as const;
