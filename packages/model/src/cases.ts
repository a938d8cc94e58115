// Which failure case serves a set of dead circuits. The agent, the compiler and `whatIf` all ask here.
import type { Network, WholeFailure, WholePlan } from "@sentinel/proto";
import { circuitNamesOf, type Down } from "./circuits.ts";

/** The case of every circuit, then that of every risk. */
export const casesOf = ({ failures, risks }: Pick<WholePlan, "failures" | "risks">): WholeFailure[] => [
  ...failures,
  ...(risks?.cases ?? []),
];

/**
 * Returns a function that gives the links of a risk that some live switch can see. A circuit between two switches that
 * lose all of their circuits is not among them: if both are dead, nobody reports it.
 */
export function visibleLinksFinder({ links }: Network): (risk: Down) => number[] {
  const count = (some: Iterable<number>): Map<string, number> => {
    const counts = new Map<string, number>();
    for (const link of some)
      for (const end of [links[link].from, links[link].to]) counts.set(end, (counts.get(end) ?? 0) + 1);
    return counts;
  };
  const all = count(links.keys());
  return (risk) => {
    const dead = count(risk.links);
    const keepsCircuit = (name: string): boolean => dead.get(name) !== all.get(name);
    return risk.links.filter((link) => keepsCircuit(links[link].from) || keepsCircuit(links[link].to));
  };
}

interface RiskEntry {
  readonly failure: WholeFailure;
  readonly circuits: ReadonlySet<string>;
  readonly visible: readonly string[];
}

/**
 * A case serves only the very set that it was planned for. With less down, a risk's case would stop flows that still
 * have a path. With more down, a case's routes would meet circuits that they have no backup for.
 */
export class CaseFinder<CircuitCase extends Down = WholeFailure> {
  readonly #circuitCases: ReadonlyMap<string, CircuitCase>;
  /** By circuit. */
  readonly #risks = new Map<string, RiskEntry[]>();

  constructor({
    network,
    failures,
    risks,
  }: Pick<WholePlan, "network" | "risks"> & { readonly failures: readonly CircuitCase[] }) {
    this.#circuitCases = new Map(failures.map((failure) => [failure.name, failure]));
    const visibleLinksOf = visibleLinksFinder(network);
    for (const failure of risks?.cases ?? []) {
      const circuits = new Set(circuitNamesOf(network, failure));
      const entry = { failure, circuits, visible: circuitNamesOf(network, { links: visibleLinksOf(failure) }) };
      for (const circuit of circuits) this.#risks.set(circuit, [...(this.#risks.get(circuit) ?? []), entry]);
    }
  }

  /** Undefined where the baseline's weights are the ones to use. Of risks with the same circuits, the first serves. */
  caseFor(circuits: readonly string[]): CircuitCase | WholeFailure | undefined {
    const down = new Set(circuits);
    const holdingAll = this.#risks
      .get(circuits[0])
      ?.filter((risk) => circuits.every((each) => risk.circuits.has(each)));
    return (
      holdingAll?.find((risk) => risk.circuits.size === down.size)?.failure ??
      (down.size === 1 ? this.#circuitCases.get(circuits[0]) : undefined) ??
      holdingAll?.find((risk) => risk.visible.every((each) => down.has(each)))?.failure
    );
  }
}
