import { SentinelError, type Flow, type Verdict, type WholePlan } from "@sentinel/proto";
import { CaseFinder } from "./cases.ts";
import { linksOfCircuits } from "./circuits.ts";
import { packFlows } from "./flow-table.ts";
import { Judge, type Judgement } from "./judge.ts";
import type { Peak } from "./loads.ts";
import { Reachability } from "./reachability.ts";
import { lossOf } from "./verdict.ts";
import { Walk } from "./walk.ts";

/** The network in one state of an outage. */
export interface OutageState extends Peak, Verdict {
  /** Traffic that meets a dead circuit and goes no further: `cutOffMbps` plus `avoidableMbps`. */
  readonly lostMbps: number;
  /** By link. */
  readonly loadMbps: number[];
  /** The positions of the flows that have a part in `lostMbps`. */
  readonly brokenFlows: number[];
  /** What each of those loses. */
  readonly brokenFlowLossMbps: number[];
  /** The positions of the flows that have a part in `congestionMbps`. */
  readonly congestedFlows: number[];
  /** What each of those loses. */
  readonly congestedFlowLossMbps: number[];
}

/** What one flow loses. `rateMbps` is its demand. */
export interface FlowLoss extends Pick<Flow, "ingress" | "egress" | "rateMbps"> {
  readonly verdict: Verdict;
}

export interface Outage {
  /** The settled state loses no traffic but a dead switch's own. */
  readonly safe: boolean;
  /** Backups active, baseline weights. */
  readonly transient: OutageState;
  /** After the flip to `activeCase`. Without one, the same as `transient`. */
  readonly settled: OutageState;
  /** The circuit or risk whose case the agent picks. Undefined if the plan has none for this set. */
  readonly activeCase: string | undefined;
  /** The switches that are parted from the largest group that is left, other than those that were given as dead. */
  readonly cutOffSwitches: string[];
  /** Every flow that loses traffic in the settled state, those that count most against it first. */
  readonly losses: FlowLoss[];
}

/**
 * Follows all traffic through a plan with any circuits down. A tunnel takes its backup at the first dead link. If that
 * meets another, its traffic is lost unless the two share a risk, and so have a deeper backup.
 *
 * `deadSwitches` are those that have failed themselves. Their circuits must be among `circuits`.
 */
export function whatIf(plan: WholePlan, circuits: readonly string[], deadSwitches: readonly string[] = []): Outage {
  const { network, flows } = plan;
  const unknown = circuits.find((circuit) => !plan.failures.some(({ name }) => name === circuit));
  if (unknown !== undefined) throw new SentinelError("not-found", `unknown circuit ${JSON.stringify(unknown)}`);
  const failed = { links: linksOfCircuits(network, circuits), switches: deadSwitches };
  const judge = new Judge(network, packFlows(network, flows));

  const active = new CaseFinder(plan).caseFor(circuits);
  const transient = judge.follow(failed, Walk.through(plan, failed), "flows");
  const settled = active ? judge.follow(failed, Walk.through(plan, failed, active), "flows") : transient;
  const losses = Array.from(judge.byFlow(failed, settled.shortfalls), ([flow, verdict]) => {
    const { ingress, egress, rateMbps } = flows[flow];
    return { ingress, egress, rateMbps, verdict };
  });
  const beforeFlip = stateOf(transient);
  return {
    safe: lossOf(settled) === 0,
    transient: beforeFlip,
    settled: active ? stateOf(settled) : beforeFlip,
    activeCase: active?.name,
    cutOffSwitches: new Reachability(network).cutOffBy(failed.links).filter((name) => !deadSwitches.includes(name)),
    losses: losses.sort(
      ({ verdict: a }, { verdict: b }) => lossOf(b) - lossOf(a) || b.deadSwitchMbps - a.deadSwitchMbps,
    ),
  };
}

function stateOf({ shortfalls: { flows, lostMbps, congestionMbps }, loadMbps, ...figures }: Judgement): OutageState {
  const inOrder = [...flows.keys()].sort((a, b) => flows[a] - flows[b]);
  const [broken, congested] = [lostMbps, congestionMbps].map((losses) => inOrder.filter((at) => losses[at] > 0));
  return {
    ...figures,
    loadMbps: [...loadMbps],
    brokenFlows: broken.map((at) => flows[at]),
    brokenFlowLossMbps: broken.map((at) => lostMbps[at]),
    congestedFlows: congested.map((at) => flows[at]),
    congestedFlowLossMbps: congested.map((at) => congestionMbps[at]),
  };
}
