import { backupsByTunnel, Walk, type Down } from "@sentinel/model";
import { SentinelError, type Tunnel, type WholePlan } from "@sentinel/proto";
import type { FlowRoute, GetFlowResponse, NamedPath } from "@sentinel/proto/api";

export function describeFlow(plan: WholePlan, ingress: string, egress: string): Omit<GetFlowResponse, "planId"> {
  const { network, flows, failures } = plan;
  for (const [field, name] of Object.entries({ ingress, egress }))
    if (!network.switches.some((each) => each.name === name))
      throw new SentinelError("not-found", `${field}: no switch is named ${JSON.stringify(name)}`);
  const position = flows.findIndex((flow) => flow.ingress === ingress && flow.egress === egress);
  if (position < 0) throw new SentinelError("not-found", `egress: the plan has no flow from ${ingress} to ${egress}`);

  const { rateMbps, tunnels } = flows[position];
  const named = (links: readonly number[]): NamedPath => ({
    switches: [
      links.length > 0 ? network.links[links[0]].from : ingress,
      ...links.map((link) => network.links[link].to),
    ],
    circuits: links.map((link) => network.links[link].circuit),
  });
  const brokenBy = (down: Down): Tunnel[] =>
    tunnels.filter(({ weight, links }) => weight > 0 && links.some((link) => down.links.includes(link)));
  const routesIn = (walk: Walk): FlowRoute[] =>
    walk
      .routesOf(flows[position], position)
      .map(({ weight, links, arrives }) => ({ weight, arrives, path: named(links) }));
  return {
    rateMbps,
    tunnels: tunnels.map(({ id, links, weight }) => ({ id, weight, path: named(links) })),
    failures: failures.flatMap((failure) => {
      const broken = brokenBy(failure);
      const reweight = failure.reweights.find(({ flow }) => flow === position);
      if (broken.length === 0 && !reweight) return [];
      const backupOf = backupsByTunnel(failure);
      const backups = broken.map(({ id }) => {
        const backup = backupOf.get(id);
        return { tunnelId: id, path: backup && named(backup.links) };
      });
      const weights = reweight?.weights ?? tunnels.map(({ weight }) => weight);
      return [{ circuit: failure.name, backups, weights }];
    }),
    risks: (plan.risks?.cases ?? [])
      .filter((risk) => brokenBy(risk).length > 0 || risk.risk?.reroutes.some(({ flow }) => flow === position))
      .map((risk) => ({
        name: risk.name,
        transient: routesIn(Walk.through(plan, risk)),
        settled: routesIn(Walk.through(plan, risk, risk)),
      })),
  };
}
