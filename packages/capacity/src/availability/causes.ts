import { circuitsOf, count, protectingSwitches, risksOf, type Down } from "@sentinel/model";
import { SentinelError, type Network } from "@sentinel/proto";

/** Something that fails independently of all others. */
export interface Cause extends Down {
  readonly kind: "circuit" | "risk" | "switch";
  /** The share of time that it is down. */
  readonly unavailability: number;
}

/** Every circuit, risk and switch that has a figure above 0. `fillIn` is for circuits that have none. */
export function causesIn(network: Network, fillIn: number | undefined): { causes: Cause[]; notes: string[] } {
  const declared = new Map(network.protection?.risks.map((risk) => [risk.name, risk]));
  const switches = new Map(network.switches.map((each) => [each.name, each]));
  const all = [
    ...circuitsOf(network).map((circuit) => ({
      ...circuit,
      kind: "circuit" as const,
      unavailability: network.links[circuit.links[0]].unavailability ?? fillIn,
    })),
    ...risksOf(protectingSwitches(network, true)).map(({ name, links, switches: own }) => {
      const risk = declared.get(name);
      return {
        name,
        links,
        kind: risk ? ("risk" as const) : ("switch" as const),
        unavailability: (risk ?? switches.get(own[0]))?.unavailability,
      };
    }),
  ];
  if (all.every(({ unavailability }) => unavailability === undefined))
    throw new SentinelError(
      "invalid-argument",
      "nothing in the network says how often it is down; give circuits, risks or switches an unavailability, or give --unavailability",
    );

  const lacking = (["circuit", "risk", "switch"] as const).flatMap((kind) => {
    const without = all.filter((each) => each.kind === kind && each.unavailability === undefined).length;
    return without > 0 ? count(without, kind, kind === "switch" ? "switches" : undefined) : [];
  });
  return {
    causes: all.flatMap(({ unavailability = 0, ...cause }) => (unavailability > 0 ? { ...cause, unavailability } : [])),
    notes: lacking.length > 0 ? [`left out, as they have no unavailability of their own: ${lacking.join(", ")}`] : [],
  };
}
