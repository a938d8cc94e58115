// What the commands that compile a plan have in common.
import { readPlan } from "@sentinel/formats";
import { count } from "@sentinel/model";
import type { WholePlan } from "@sentinel/proto";
import { assignWiring, compile, type CompileOptions, type LabelKind, type RuleSet } from "@sentinel/rules";
import { Option, type Command } from "commander";
import { wholeNumber } from "./arguments.ts";

export interface CompileFlags {
  readonly labels?: LabelKind;
  readonly watchPorts?: boolean;
  readonly maxLabels?: number;
  readonly maxEntries?: number;
  readonly maxGroups?: number;
}

export const labelsOption = (): Option =>
  new Option("--labels <kind>", "what carries a label (default: vlan if that suffices)").choices(["vlan", "mpls"]);

export function takingPlanToCompile(command: Command): Command {
  command.argument("<plan>", "a plan file, JSON or binary").addOption(labelsOption());
  command.option("--no-watch-ports", "an ingress keeps using a dead tunnel that has no backup until its pointer flips");
  for (const kind of ["labels", "entries", "groups"])
    command.option(`--max-${kind} <n>`, `the most ${kind} on a switch that states no limit of its own`, wholeNumber);
  return command;
}

export function compileOptions({ labels, watchPorts, maxLabels, maxEntries, maxGroups }: CompileFlags): CompileOptions {
  return { labels, watchPorts, limits: { labels: maxLabels, entries: maxEntries, groups: maxGroups } };
}

/** Fills in what the network leaves open, and says so. */
export function withAssignedWiring(open: WholePlan): WholePlan {
  const { plan, assigned } = assignWiring(open);
  const { datapathIds, ports, prefixes } = assigned;
  if (datapathIds + ports + prefixes > 0) {
    const what = `${count(datapathIds, "datapath id")}, ${count(ports, "port")} and ${count(prefixes, "prefix", "prefixes")}`;
    console.error(`note: assigned ${what} that the network leaves open`);
  }
  return plan;
}

export async function compileFile(file: string, flags: CompileFlags): Promise<{ plan: WholePlan; rules: RuleSet }> {
  const plan = withAssignedWiring(await readPlan(file));
  return { plan, rules: compile(plan, compileOptions(flags)) };
}
