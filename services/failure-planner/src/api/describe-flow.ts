import { backupsByTunnel } from "@sentinel/model";
import { SentinelError, type WholePlan } from "@sentinel/proto";
import type { GetFlowResponse, NamedPath } from "@sentinel/proto/api";

export function describeFlow(
  { network, flows, failures }: WholePlan,
  ingress: string,
  egress: string,
): Omit<GetFlowResponse, "planId"> {
  for (const [field, name] of Object.entries({ ingress, egress }))
    if (!network.switches.some((each) => each.name === name))
      throw new SentinelError("not-found", `${field}: no switch is named ${JSON.stringify(name)}`);
  const position = flows.findIndex((flow) => flow.ingress === ingress && flow.egress === egress);
  if (position < 0) throw new SentinelError("not-found", `egress: the plan has no flow from ${ingress} to ${egress}`);

  const { rateMbps, tunnels } = flows[position];
  const named = (links: readonly number[]): NamedPath => ({
    switches: [network.links[links[0]].from, ...links.map((link) => network.links[link].to)],
    circuits: links.map((link) => network.links[link].circuit),
  });
  return {
    rateMbps,
    tunnels: tunnels.map(({ id, links, weight }) => ({ id, weight, path: named(links) })),
    failures: failures.flatMap((failure) => {
      const broken = tunnels.filter(
        ({ weight, links }) => weight > 0 && links.some((link) => failure.links.includes(link)),
      );
      if (broken.length === 0) return [];
      const backupOf = backupsByTunnel(failure);
      const backups = broken.map(({ id }) => {
        const backup = backupOf.get(id);
        return { tunnelId: id, path: backup && named(backup.links) };
      });
      const weights =
        failure.reweights.find(({ flow }) => flow === position)?.weights ?? tunnels.map(({ weight }) => weight);
      return [{ circuit: failure.name, backups, weights }];
    }),
  };
}
