import { circuitsOf } from "@sentinel/model";
import { assess, SCHEMES, type SchemeName } from "@sentinel/schemes";
import { readInstance, type Instance } from "../instances.ts";
import { inTurn, type Findings } from "./settings.ts";

const NETWORKS = /^(Abilene|Geant2012|rf3967)/;
const NAMES: readonly SchemeName[] = [
  "sentinel",
  "paper",
  "shortest-detour",
  "rescaling",
  "ffc",
  "lp-bound",
  "reoptimize",
];
/** Beyond it, the paper's algorithm takes many minutes. */
const MOST_FLOWS_FOR_PAPER = 2000;

const gbps = (mbps: number): string => (mbps / 1000).toFixed(2);

/** What `sentinel compare` gives on the public networks, each with its own demands. */
export async function fullMatrices(instances: readonly Instance[]): Promise<Findings> {
  const chosen = instances.filter(({ name }) => NETWORKS.test(name));
  const rows = await inTurn(chosen, async (instance) => {
    const input = await readInstance(instance);
    const names = NAMES.filter((name) => name !== "paper" || input.demands.length <= MOST_FLOWS_FOR_PAPER);
    return inTurn(names, async (name) => {
      const figures = await assess(SCHEMES[name], input, circuitsOf(input.network), {});
      const row = {
        Scheme: name,
        Admitted: gbps(figures.admittedMbps),
        "Mean peak": figures.meanUtilization.toFixed(3),
        "Worst peak": figures.worstUtilization.toFixed(3),
        "Mean lost": gbps(figures.meanLostMbps),
        "Mean overload": gbps(figures.meanOverloadMbps),
        Rules: figures.rules ?? "-",
        Seconds: (figures.timeMs / 1000).toFixed(2),
      };
      return [instance.name.replace(/_.*/, ""), row] as const;
    });
  });
  return { title: "Network", rows: rows.flat() };
}
