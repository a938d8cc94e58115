import { sum, type PlanOptions } from "@sentinel/model";
import { SentinelError, type Demand, type Flow, type Network, type WholePlan } from "@sentinel/proto";
import { INSTALLABLE_SCHEMES, type InstallableScheme } from "@sentinel/schemes";
import { planBaseline } from "@sentinel/te";
import { causesIn, type Cause, type FillIns } from "./causes.ts";
import { installedRouter, replanningRouter, schemeRouter, type Router } from "./routers.ts";
import { likeliestFirst } from "./states.ts";

const MINUTES_A_YEAR = 365.25 * 24 * 60;
/** How many states are visited by default. Planning again takes thousands of times as long as following a plan. */
const DEFAULT_STATES = { following: 100_000, replanning: 2000 } as const;
/** A scheme that admits less than this share of a demand never delivers it in full. */
const ALL_ADMITTED = 1 - 1e-6;

export interface AvailabilityOptions extends PlanOptions, FillIns {
  /** Judge the baseline that a cluster would plan in each state, in place of the installed plan. Default false. */
  readonly replan?: boolean;
  /** Default "sentinel". */
  readonly scheme?: InstallableScheme;
  /** Stop once the states left have at most this probability. Default 1e-6. */
  readonly precision?: number;
  /** Stop after this many states. Default 100,000, or 2,000 with `replan`. */
  readonly maxStates?: number;
  readonly onProgress?: (states: number, maxStates: number) => void;
}

/** The share of time that traffic is delivered in full lies between `low` and `high`. */
export interface Share {
  readonly low: number;
  readonly high: number;
  /** At most: 1 - `low`, of a year. */
  readonly minutesAYear: number;
  /** The mean rate lost over the states visited, to dead circuits and to overload. */
  readonly expectedLostMbps: number;
}

export interface Availability {
  /** That of all flows at once. */
  readonly network: Share;
  /** Least available first. */
  readonly flows: (Share & Pick<Flow, "ingress" | "egress" | "rateMbps">)[];
  /** Most loss first. The loss that a state adds is divided equally among what is down in it. */
  readonly causes: (Omit<Cause, "links"> & Pick<Share, "expectedLostMbps">)[];
  readonly states: number;
  /** The probability of the states that were not visited, which is `high` - `low`. */
  readonly unvisited: number;
  readonly stoppedBy: "precision" | "maxStates" | "all states";
  /** No switch has a figure, so all of these hold only while no switch fails. */
  readonly switchesLeftOut: boolean;
  /** What a reader of the figures should know, a sentence each. */
  readonly notes: string[];
  /** The plan that was judged. Undefined with `replan`. */
  readonly plan: WholePlan | undefined;
}

interface Subject {
  readonly flows: readonly Flow[];
  readonly router: Router;
  readonly plan?: WholePlan;
}

async function subjectOf(network: Network, demands: readonly Demand[], options: AvailabilityOptions): Promise<Subject> {
  const { scheme = "sentinel", replan } = options;
  if (replan) {
    if (scheme !== "sentinel") throw new SentinelError("invalid-argument", `only Sentinel plans again, not ${scheme}`);
    const routed = planBaseline(network, demands, options);
    return { flows: routed.flows, router: replanningRouter(routed, demands, options) };
  }
  const protection = await INSTALLABLE_SCHEMES[scheme]({ network, demands }, options);
  const { plan } = protection;
  // These two reweight for any set of failures, which no plan can list.
  const rescales = scheme === "rescaling" || scheme === "ffc";
  return { plan, flows: plan.flows, router: rescales ? schemeRouter(protection) : installedRouter(plan) };
}

function checkOptions({ maxStates = 1, ...options }: AvailabilityOptions): void {
  for (const name of ["unavailability", "riskUnavailability", "switchUnavailability", "precision"] as const) {
    const value = options[name] ?? 0;
    if (!(value >= 0 && value <= 1))
      throw new SentinelError("invalid-argument", `${name} must be from 0 to 1, not ${value}`);
  }
  if (!(maxStates >= 1)) throw new SentinelError("invalid-argument", `maxStates must be from 1 up, not ${maxStates}`);
}

/** The share of time that each flow is delivered in full: on live routes, with no overloaded link on them. */
export async function availability(
  network: Network,
  demands: readonly Demand[],
  options: AvailabilityOptions = {},
): Promise<Availability> {
  checkOptions(options);
  const { precision = 1e-6, maxStates = DEFAULT_STATES[options.replan ? "replanning" : "following"] } = options;
  const { causes, switchesLeftOut } = causesIn(network, options);
  const notes = switchesLeftOut ? ["switches are left out, as none has an unavailability"] : [];
  const { flows, router, plan } = await subjectOf(network, demands, options);
  const usualLossMbps = router([]).congestionMbps;

  // Probabilities and losses, summed over the states.
  const short = new Float64Array(flows.length);
  const lostMbps = new Float64Array(flows.length);
  const causedMbps = new Float64Array(causes.length);
  let [visited, anyShort, states] = [0, 0, 0];
  let stoppedBy: Availability["stoppedBy"] = "all states";
  for (const { probability, down } of likeliestFirst(causes.map(({ unavailability }) => unavailability))) {
    if (states >= maxStates || (precision > 0 && 1 - visited <= precision)) {
      stoppedBy = 1 - visited <= precision ? "precision" : "maxStates";
      break;
    }
    states++;
    options.onProgress?.(states, maxStates);
    const state = router([...new Set(down.flatMap((cause) => causes[cause].links))].sort((a, b) => a - b));
    const { shortfalls } = state;
    visited += probability;
    if (shortfalls.flows.length === 0) continue;
    anyShort += probability;
    for (let at = 0; at < shortfalls.flows.length; at++) {
      short[shortfalls.flows[at]] += probability;
      lostMbps[shortfalls.flows[at]] += probability * (shortfalls.lostMbps[at] + shortfalls.congestionMbps[at]);
    }
    const stateLossMbps = state.lostMbps + state.congestionMbps;
    for (const cause of down)
      causedMbps[cause] += (probability * Math.max(0, stateLossMbps - usualLossMbps)) / down.length;
  }

  const unvisited = stoppedBy === "all states" ? 0 : Math.max(0, 1 - visited);
  const shareOf = (shortShare: number, expectedLostMbps: number): Share => {
    const high = Math.max(unvisited, 1 - shortShare);
    return { low: high - unvisited, high, minutesAYear: (1 - high + unvisited) * MINUTES_A_YEAR, expectedLostMbps };
  };
  const byFlow = flows.map(({ ingress, egress, rateMbps: plannedMbps, tunnels }, flow) => {
    const rateMbps = demands.at(flow)?.rateMbps ?? 0;
    const admittedMbps = tunnels.length > 0 ? plannedMbps : 0;
    const isNever = tunnels.length === 0 || admittedMbps < rateMbps * ALL_ADMITTED;
    const turnedAwayMbps = isNever ? rateMbps - admittedMbps : 0;
    if (isNever) anyShort = 1;
    return {
      ingress,
      egress,
      rateMbps,
      ...shareOf(isNever ? 1 : short[flow], lostMbps[flow] + visited * turnedAwayMbps),
    };
  });
  return {
    network: shareOf(anyShort, sum(byFlow.map(({ expectedLostMbps }) => expectedLostMbps))),
    flows: byFlow.sort((a, b) => a.low - b.low),
    causes: causes
      .map(({ name, kind, unavailability }, cause) => ({
        name,
        kind,
        unavailability,
        expectedLostMbps: causedMbps[cause],
      }))
      .sort((a, b) => b.expectedLostMbps - a.expectedLostMbps),
    ...{ states, unvisited, stoppedBy, switchesLeftOut, notes, plan },
  };
}
