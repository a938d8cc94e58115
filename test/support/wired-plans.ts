import { readNetwork } from "@sentinel/formats";
import { protectingSwitches } from "@sentinel/model";
import { assignWiring } from "@sentinel/rules";
import { planNetwork } from "@sentinel/te";
import { inRepository } from "./planning.ts";

export const wiredPlan = async ({ network, demands }, options) =>
  assignWiring(await planNetwork(network, demands, options)).plan;

/** With its switches unprotected, unless `change` protects them. `change` may edit the network and demands first. */
export async function examplePlan(name, change = () => undefined) {
  const input = await readNetwork(inRepository(`examples/${name}.yaml`));
  input.network = protectingSwitches(input.network, false);
  change(input);
  return wiredPlan(input);
}

/** The paper's example with other weights on its three tunnels, which makes another plan for the same wiring. */
export const paperWeighted = (...weights) =>
  examplePlan("paper", ({ demands }) =>
    demands[0].pinnedTunnels.forEach((tunnel, at) => (tunnel.weight = weights[at])),
  );

export const switchOf = ({ switches }, name) => switches.find((each) => (each.name ?? each.switch.name) === name);

/** A copy of compiled rules, with those of one switch changed by `change`. */
export const damaged = (rules, name, change) => ({
  ...rules,
  switches: rules.switches.map((each) => (each.switch.name === name ? { ...each, ...change(each) } : each)),
});

/** The mistake of naming the port that a packet came in on, in place of IN_PORT. */
export const withoutInPort = ({ groups }) => ({
  groups: groups.map((group) => ({
    ...group,
    buckets: group.buckets.map((bucket) => ({
      ...bucket,
      actions: bucket.actions.map((action) =>
        action.port === 0xfffffff8 ? { ...action, port: bucket.watchPort } : action,
      ),
    })),
  })),
});
