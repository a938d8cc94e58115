// Figs. 3 and 4 and Table VIII, through `sentinel lab` on B4 with links of 700 Mbit/s.
import { execFile } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { writeNetwork } from "@sentinel/formats";
import { baselineLoads, mean, sum } from "@sentinel/model";
import type { Demand, Flow } from "@sentinel/proto";
import { b4, below, equalFlows, seeded, withDisjointTunnels } from "@sentinel/schemes";
import { planBaseline } from "@sentinel/te";
import { COMMAND } from "../command-runs.ts";
import type { Panel, Plot } from "./plot.ts";
import { circuitsInUse, inTurn, percentLess, type Findings } from "./settings.ts";

const CAPACITY_MBPS = 700;
const NETWORK = b4(CAPACITY_MBPS);
const SCHEMES = ["sentinel", "rescaling", "ffc"];
const CONTROL_DELAYS_MS = [0, 50];
const VICTIM_RATES_MBPS = [100, 200, 300, 400, 500];
/** The scale of the machine: a packet a second for each Mbit/s. */
const PACKETS_PER_MBPS = 1;
/** The paper gives no rate for the other flows. They get what fills the fullest link this far at the top victim rate. */
const BASELINE_PEAK = 0.9;
const SHORT_RUNS = { durationMs: 1000, runs: 3 } as const;
const LOSS_RATE = { flows: 600, rateMbps: 3.5, circuit: "S5--S6", durationMs: 10_000, runs: 1 } as const;

/** For each run. */
interface Counts {
  readonly sent: number;
  readonly lost: number;
  readonly reordered: number;
}

async function runLab(
  demands: readonly Demand[],
  circuit: string,
  scheme: string,
  delayMs: number,
  { durationMs, runs }: { durationMs: number; runs: number },
): Promise<Counts> {
  const folder = await mkdtemp(join(tmpdir(), "sentinel-paper-"));
  try {
    const file = join(folder, "network.yaml");
    await writeNetwork(NETWORK, demands, file);
    const packetRate = Math.round(sum(demands.map(({ rateMbps }) => rateMbps)) * PACKETS_PER_MBPS);
    const settings = {
      fail: circuit,
      scheme,
      "control-delay": delayMs,
      duration: durationMs,
      runs,
      "packet-rate": packetRate,
    };
    const words = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
    const { stdout } = await promisify(execFile)(process.execPath, [
      COMMAND,
      "lab",
      file,
      ...words,
      "--equal-packets",
      "--json",
    ]);
    const { sent, lost, reordered } = JSON.parse(stdout) as Counts;
    return { sent: sent / runs, lost: lost / runs, reordered: reordered / runs };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/**
 * 20 flows and a random circuit in use. The flows with a tunnel on it share the victim rate, whatever that tunnel's
 * weight: FFC's weights are its own, and it would otherwise lose packets of flows that the rate does not count.
 */
function victimSetting(seed: number): { circuit: string; demandsAt: (victimMbps: number) => Demand[] } {
  const pinned = withDisjointTunnels({ network: NETWORK, demands: equalFlows(NETWORK, 20, 1, seed) }, {});
  const routed = planBaseline(NETWORK, pinned);
  const { flows } = routed;
  const used = circuitsInUse(routed);
  const circuit = used[below(used.length, seeded(seed, "failure"))];
  const crosses = ({ links }: { links: readonly number[] }): boolean =>
    links.some((link) => circuit.links.includes(link));
  const victims = [...flows.keys()].filter((at) => flows[at].tunnels.some(crosses));

  const atRates = (victimMbps: number, otherMbps: number): Flow[] =>
    flows.map((flow, at) => ({ ...flow, rateMbps: victims.includes(at) ? victimMbps / victims.length : otherMbps }));
  const byVictims = baselineLoads(NETWORK, atRates(Math.max(...VICTIM_RATES_MBPS), 0));
  const byOthers = baselineLoads(NETWORK, atRates(0, 1));
  const otherMbps = Math.min(...byOthers.map((load, link) => (BASELINE_PEAK * CAPACITY_MBPS - byVictims[link]) / load));
  return {
    circuit: circuit.name,
    demandsAt: (victimMbps) =>
      atRates(victimMbps, otherMbps).map(({ tunnels, ...flow }) => ({ ...flow, pinnedTunnels: tunnels })),
  };
}

export async function lostAndReordered(seeds: readonly number[]): Promise<Findings> {
  const settings = seeds.map(victimSetting);
  const counts = await inTurn(CONTROL_DELAYS_MS, (delayMs) =>
    inTurn(VICTIM_RATES_MBPS, (victimMbps) =>
      // Schemes take turns, so that a slow spell of the machine falls on all alike.
      inTurn(settings, ({ circuit, demandsAt }) =>
        inTurn(SCHEMES, (scheme) => runLab(demandsAt(victimMbps), circuit, scheme, delayMs, SHORT_RUNS)),
      ),
    ),
  );
  const meanOf = (key: keyof Counts, delay: number, rate: number, scheme: number): number =>
    mean(counts[delay][rate].map((byScheme) => byScheme[scheme][key]));
  const plotOf = (key: keyof Counts, y: string): Plot => ({
    x: "Victim rate, Mbit/s (and packets a second)",
    y,
    panels: CONTROL_DELAYS_MS.map((delayMs, delay): Panel => ({
      title: `Control delay ${delayMs} ms`,
      series: SCHEMES.map((name, scheme) => ({
        name,
        points: VICTIM_RATES_MBPS.map((rateMbps, rate) => [rateMbps, meanOf(key, delay, rate, scheme)]),
      })),
    })),
  });

  const top = VICTIM_RATES_MBPS.length - 1;
  const rows = CONTROL_DELAYS_MS.flatMap((delayMs, delay) =>
    SCHEMES.map((name, scheme) => {
      const row = {
        Scheme: name,
        Lost: meanOf("lost", delay, top, scheme).toFixed(1),
        "By seed": counts[delay][top].map((byScheme) => byScheme[scheme].lost.toFixed(1)).join(", "),
        Reordered: meanOf("reordered", delay, top, scheme).toFixed(1),
        "Sentinel loses fewer by":
          scheme === 0 ? "" : percentLess(meanOf("lost", delay, top, 0), meanOf("lost", delay, top, scheme)),
      };
      return [`Control delay ${delayMs} ms`, row] as const;
    }),
  );
  const plots = {
    "fig3-lost": plotOf("lost", "Lost packets"),
    "fig4-reordered": plotOf("reordered", "Reordered packets"),
  };
  return { title: "Figs. 3 and 4, at 500 Mbit/s", rows, plots };
}

/** Many small flows between random pairs, which add up where they share one. */
function smallFlows(seed: number): Demand[] {
  const pairs = equalFlows(NETWORK, NETWORK.switches.length * (NETWORK.switches.length - 1), 0, seed);
  const random = seeded(seed, "small flows");
  for (let flow = 0; flow < LOSS_RATE.flows; flow++) pairs[below(pairs.length, random)].rateMbps += LOSS_RATE.rateMbps;
  return withDisjointTunnels({ network: NETWORK, demands: pairs.filter(({ rateMbps }) => rateMbps > 0) }, {});
}

export async function lossRate(seeds: readonly number[]): Promise<Findings> {
  const rows = await inTurn(CONTROL_DELAYS_MS, async (delayMs) => {
    const runs = await inTurn(seeds.map(smallFlows), (demands) =>
      inTurn(SCHEMES, (scheme) => runLab(demands, LOSS_RATE.circuit, scheme, delayMs, LOSS_RATE)),
    );
    const cells = SCHEMES.map((name, scheme) => {
      const [lost, sent] = (["lost", "sent"] as const).map((key) => sum(runs.map((byScheme) => byScheme[scheme][key])));
      return [name, `${((100 * lost) / sent).toFixed(3)}% (${lost} of ${sent})`] as const;
    });
    return [`Control delay ${delayMs} ms`, Object.fromEntries(cells)] as const;
  });
  return { title: "Table VIII", rows };
}
