// The walk of traffic through a plan; `TableWalk` is its quick form for single circuits. The compiler's verifier and
// the tests' references each have their own on purpose, so that they can judge this one.
import type { Backup, Failure, Flow, Reroute, WholePlan } from "@sentinel/proto";
import { backupsByTunnel, DeeperBackups } from "./backups.ts";
import type { Down } from "./circuits.ts";

/** What the switches know of a dead circuit. */
export type DeadCircuit = Pick<Failure, "backups"> & Pick<Down, "links">;

/** What a pointer flip changes. A failure case is one. */
export type Flip = Partial<Pick<Failure, "reweights" | "risk">>;

/** Where a share of a flow goes. */
export interface Route {
  /** A position among the flow's tunnels. Undefined for a path that a risk's case has given it, and for a stop. */
  readonly tunnel: number | undefined;
  readonly weight: number;
  /** The links that it loads, from the ingress. */
  readonly links: readonly number[];
  /** The backups that it takes, in turn. Each but the last is left at a dead link. */
  readonly backups: readonly (readonly number[])[];
  readonly arrives: boolean;
}

const STOPPED: Route = { tunnel: undefined, weight: 1, links: [], backups: [], arrives: false };

/** One state of the network: some circuits dead, and the pointers flipped or not. */
export class Walk {
  /** By dead link. */
  readonly #backups = new Map<number, ReadonlyMap<number, Backup>>();
  readonly #deeper: DeeperBackups | undefined;
  readonly #changes: ReadonlyMap<number, Pick<Reroute, "weights"> & Partial<Reroute>>;
  readonly #stopped: ReadonlySet<number>;

  /** With these links of a plan dead. Leave out the flip for the transient state. */
  static through(
    plan: Pick<WholePlan, "network" | "failures" | "risks">,
    { links }: Pick<Down, "links">,
    flip?: Flip,
  ): Walk {
    const isDead = new Set(links);
    const dead = plan.failures.filter((failure) => isDead.has(failure.links[0]));
    return new Walk(dead, flip, DeeperBackups.of(plan));
  }

  constructor(dead: readonly DeadCircuit[], { reweights = [], risk }: Flip = {}, deeper?: DeeperBackups) {
    for (const circuit of dead) {
      const byTunnel = backupsByTunnel(circuit);
      for (const link of circuit.links) this.#backups.set(link, byTunnel);
    }
    this.#deeper = deeper;
    this.#changes = new Map([...reweights, ...(risk?.reroutes ?? [])].map((change) => [change.flow, change]));
    this.#stopped = new Set(risk?.stoppedFlows);
  }

  /** The positions of the flows that the flip changes. With `moveUnaffected`, not all of them cross a dead link. */
  get changedFlows(): number[] {
    return [...this.#changes.keys(), ...this.#stopped];
  }

  /** The routes that carry some of the flow at this position in the plan. */
  routesOf({ tunnels }: Pick<Flow, "tunnels">, position: number): Route[] {
    if (this.#stopped.has(position)) return [STOPPED];
    const change = this.#changes.get(position);
    const routes: Route[] = [];
    for (let tunnel = 0; tunnel < tunnels.length; tunnel++) {
      const { id, links, weight: baseline } = tunnels[tunnel];
      const weight = change?.weights[tunnel] ?? baseline;
      if (weight > 0) routes.push(this.#follow(links, weight, tunnel, id));
    }
    for (const { links, weight } of change?.paths ?? []) routes.push(this.#follow(links, weight));
    return routes;
  }

  /** At its first dead link a tunnel takes the backup of that circuit's case. From then on it takes deeper backups. */
  #follow(start: readonly number[], weight: number, tunnel?: number, id = 0): Route {
    let path = start;
    let met: readonly number[] = [];
    let backups: Route["backups"] = [];
    const loaded: number[] = [];
    for (;;) {
      let hop = 0;
      while (hop < path.length && !this.#backups.has(path[hop])) loaded.push(path[hop++]);
      if (hop === path.length)
        return { tunnel, weight, backups, links: backups.length > 0 ? loaded : start, arrives: true };

      const own = backups.length === 0 ? this.#backups.get(path[hop])?.get(id) : undefined;
      const next = own ?? this.#deeper?.at(path, hop, met);
      if (!next) return { tunnel, weight, backups, links: loaded, arrives: false };
      met = this.#deeper?.meeting(path[hop], met) ?? met;
      path = next.links;
      backups = backups.length === 0 ? [path] : [...backups, path];
    }
  }
}
