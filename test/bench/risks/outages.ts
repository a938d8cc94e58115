import { circuitsOf, linksOfCircuits } from "@sentinel/model";
import { hopCounter } from "../../reference/reachability.ts";
import { readInstance, type Instance } from "../instances.ts";
import { median } from "../statistics.ts";
import { runLab } from "../switches/lab-runs.ts";
import type { Row } from "../tables.ts";

/** All bridges share one thread, so on larger networks the lab's outage says more about the lab. */
const MOST_SWITCHES = 12;
/** Low enough that no failure overloads a link, which would lose packets too. */
const GRAVITY_PEAK = "0.1";

export const fitsTheLab = async (instance: Instance): Promise<boolean> =>
  (await readInstance(instance)).network.switches.length <= MOST_SWITCHES;

/** With the agent killed: every circuit in turn, then every declared risk, or every switch if none is declared. */
export async function measureOutages(instance: Instance): Promise<Row> {
  const { network } = await readInstance(instance);
  const protect = network.protection?.risks.length ? "none" : "switches";
  const runs = await runLab([
    ...instance.inputArguments.slice(0, 1),
    ...[
      "--gravity",
      GRAVITY_PEAK,
      "--protect",
      protect,
      "--kill-agent",
      "--fail-each",
      "--fail-each-risk",
      "--duration",
      "400",
    ],
  ]);
  const { length: circuits } = circuitsOf(network);
  const [alone, risks] = [runs.slice(0, circuits), runs.slice(circuits)];
  const names = network.switches.map(({ name }) => name);
  const whole = risks.filter((run) => {
    const hops = hopCounter(network, linksOfCircuits(network, run.circuits));
    return (
      run.pairsDelivering ===
      names.flatMap((from) => names.filter((to) => to !== from && hops(from, to) !== undefined)).length
    );
  });
  // There is no outage to measure where all that a failure breaks is cut off.
  const [aloneMs, riskMs] = [alone, risks].map((some) =>
    median(some.flatMap(({ outageMs, pairsCutOff }) => outageMs ?? (pairsCutOff > 0 ? [] : Infinity))),
  );
  return {
    "Every pair with a path delivers": `${whole.length} of ${risks.length} risks`,
    "Circuit, median ms": aloneMs,
    "Risk, median ms": riskMs,
    Ratio: (riskMs / aloneMs).toFixed(2),
  };
}
