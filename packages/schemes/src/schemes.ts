import { planNetwork } from "@sentinel/te";
import { ffc } from "./rivals/ffc.ts";
import { lpBound } from "./rivals/lp-bound.ts";
import { reoptimize } from "./rivals/reoptimize.ts";
import { rescaling } from "./rivals/rescaling.ts";
import { riskDisjoint } from "./rivals/risk-disjoint.ts";
import { shortestDetour } from "./rivals/shortest-detour.ts";
import { protectionBy, type Installable, type Scheme } from "./scheme.ts";
import { resolveCases } from "./solvers/resolve.ts";

const sentinel: Scheme<Installable> = async ({ network, demands }, options) =>
  protectionBy(await planNetwork(network, demands, options));

const paper: Scheme<Installable> = async ({ network, demands }, options) => {
  const plan = await planNetwork(network, demands, { ...options, extraTunnels: false, moveUnaffected: false });
  return protectionBy(await resolveCases(plan, "paper", options));
};

const exact: Scheme<Installable> = async ({ network, demands }, options) => {
  const plan = await resolveCases(
    await planNetwork(network, demands, { ...options, moveUnaffected: false }),
    "exact",
    options,
  );
  const open = plan.failures.flatMap(({ settled: { mipGap = 0 } }) => (mipGap > 0 ? mipGap : []));
  const note = `the time limit ended ${open.length} of its cases, with gaps of up to ${(Math.max(...open) * 100).toFixed(2)}%`;
  return { ...protectionBy(plan), notes: open.length > 0 ? [note] : [] };
};

export const INSTALLABLE_SCHEMES = {
  sentinel,
  paper,
  exact,
  "shortest-detour": shortestDetour,
  "risk-disjoint": riskDisjoint,
  rescaling,
  ffc,
};
export const SCHEMES = { ...INSTALLABLE_SCHEMES, "lp-bound": lpBound, reoptimize } satisfies Record<string, Scheme>;

export type InstallableScheme = keyof typeof INSTALLABLE_SCHEMES;
export type SchemeName = keyof typeof SCHEMES;
