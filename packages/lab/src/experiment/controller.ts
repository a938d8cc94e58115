/** What a controller did about a failure. */
export interface Response {
  readonly pointersFlipped: number;
  /** From its hearing of the failure until the last pointer was confirmed. Null if none had to flip. */
  readonly flipMs: number | null;
  /** From then until a new plan had taken over. Null without a cluster. */
  readonly replanMs: number | null;
}

/** Whatever the lab's switches connect to. The methods are in the order in which the lab calls them. */
export interface Controller {
  /** Resolves with the loopback ports to connect to. */
  start(folder: string): Promise<number[]>;
  installed(): Promise<void>;
  /** Until it has done all that it does about the failure of these circuits. */
  answered(circuits: readonly string[]): Promise<void>;
  response(circuits: readonly string[]): Promise<Response>;
  /** Until all is as it was before the failure. */
  recovered(): Promise<void>;
  /** May be called at any time, and again. */
  close(): Promise<void>;
}
