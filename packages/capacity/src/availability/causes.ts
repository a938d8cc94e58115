import { circuitsOf, count, listOf, protectingSwitches, risksOf, type Down } from "@sentinel/model";
import { SentinelError, type Network } from "@sentinel/proto";

/** Something that fails independently of all others. */
export interface Cause extends Down {
  readonly kind: "circuit" | "risk" | "switch";
  /** The share of time that it is down. */
  readonly unavailability: number;
}

/** The figures of those that state none. */
export interface FillIns {
  /** For circuits, and for declared risks unless `riskUnavailability` is given. */
  readonly unavailability?: number;
  readonly riskUnavailability?: number;
  /** Without it, and without a figure for any switch, switches are taken never to fail. */
  readonly switchUnavailability?: number;
}

type Stated = Omit<Cause, "unavailability"> & { readonly unavailability: number | undefined };

const KINDS = {
  circuit: { plural: "circuits", flag: "--unavailability" },
  risk: { plural: "risks", flag: "--unavailability or --risk-unavailability" },
  switch: { plural: "switches", flag: "--switch-unavailability" },
} as const;

function statedIn(network: Network, fillIns: FillIns): Stated[] {
  const { unavailability, riskUnavailability = unavailability, switchUnavailability } = fillIns;
  const declared = new Map(network.protection?.risks.map((risk) => [risk.name, risk]));
  const switches = new Map(network.switches.map((each) => [each.name, each]));
  return [
    ...circuitsOf(network).map((circuit): Stated => ({
      ...circuit,
      kind: "circuit",
      unavailability: network.links[circuit.links[0]].unavailability ?? unavailability,
    })),
    ...risksOf(protectingSwitches(network, true)).map(({ name, links, switches: [own] }): Stated => {
      const risk = declared.get(name);
      return risk
        ? { name, links, kind: "risk", unavailability: risk.unavailability ?? riskUnavailability }
        : { name, links, kind: "switch", unavailability: switches.get(own)?.unavailability ?? switchUnavailability };
    }),
  ];
}

/** Every circuit, risk and switch that has a figure above 0. One with no figure would pass for one that never fails. */
export function causesIn(network: Network, fillIns: FillIns): { causes: Cause[]; switchesLeftOut: boolean } {
  const all = statedIn(network, fillIns);
  const unknown = all.filter(({ unavailability }) => unavailability === undefined);
  if (unknown.length === all.length)
    throw new SentinelError(
      "invalid-argument",
      "nothing in the network says how often it is down; give circuits, risks or switches an unavailability, or give --unavailability",
    );

  const switchesLeftOut = all.every(({ kind, unavailability }) => kind !== "switch" || unavailability === undefined);
  const gaps = Object.entries(KINDS).flatMap(([kind, { plural, flag }]) => {
    const names = unknown.filter((each) => each.kind === kind).map(({ name }) => name);
    if (names.length === 0 || (kind === "switch" && switchesLeftOut)) return [];
    return `${count(names.length, kind, plural)} (${listOf(names, 10)}), which ${flag} fills in`;
  });
  if (gaps.length > 0)
    throw new SentinelError("invalid-argument", `no unavailability is given for ${gaps.join("; nor for ")}`);
  return {
    causes: all.flatMap(({ unavailability = 0, ...cause }) => (unavailability > 0 ? { ...cause, unavailability } : [])),
    switchesLeftOut,
  };
}
