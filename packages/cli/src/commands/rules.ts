import { count, didYouMean } from "@sentinel/model";
import { entryText, groupText, meterText } from "@sentinel/openflow";
import { SentinelError } from "@sentinel/proto";
import { countRules, metersOf, type RuleSet, type SwitchRules } from "@sentinel/rules";
import { Option, type Command } from "commander";
import { printResult } from "../output/text.ts";
import { compileFile, takingPlanToCompile, type CompileFlags } from "./compiling.ts";

interface RulesFlags extends CompileFlags {
  readonly switch?: string;
  readonly only?: "meters" | "groups" | "entries";
  readonly json?: boolean;
}

export function addRulesCommand(program: Command): void {
  takingPlanToCompile(program.command("rules"))
    .description("print a plan's OpenFlow rules in the syntax of ovs-ofctl")
    .option("--switch <name>", "only this switch")
    .addOption(
      new Option("--only <part>", "only what add-meter, add-groups or add-flows takes").choices([
        "meters",
        "groups",
        "entries",
      ]),
    )
    .option("--json", "print the counts as JSON")
    .action(async (file: string, flags: RulesFlags) => {
      const { plan, rules } = await compileFile(file, flags);
      const chosen = flags.switch === undefined ? rules.switches : [switchNamed(rules, flags.switch)];
      const counts = countRules(plan, chosen);
      const switches = chosen.map(({ switch: { name, datapathId }, entries, groups, casePointers }) => ({
        ...{ name, datapathId },
        ...{ entries: entries.length + 1, groups: groups.length, cases: casePointers.size },
      }));
      printResult(flags, { labels: rules.labels, fingerprint: rules.fingerprint, ...counts, switches }, () => [
        `# ${count(counts.entries, "entry", "entries")} and ${count(counts.groups, "group")}, with ${rules.labels.toUpperCase()} labels`,
        `# ${count(counts.labelEntries, "label entry", "label entries")}, for ${count(counts.unprotectedLabelEntries, "hop")} of weighted tunnels`,
        ...chosen.flatMap((each) => switchText(each, rules, flags.only)),
      ]);
    });
}

function switchNamed({ switches }: RuleSet, name: string): SwitchRules {
  const names = switches.map((each) => each.switch.name);
  if (names.includes(name)) return switches[names.indexOf(name)];
  throw new SentinelError("not-found", `no switch is named ${JSON.stringify(name)}${didYouMean(name, names)}`);
}

function switchText(rules: SwitchRules, { wiring }: RuleSet, only: RulesFlags["only"]): string[] {
  const { switch: at, groups, entries, pointer, casePointers } = rules;
  const ends = wiring.links.flatMap(({ circuit, from, to }) => [from, to].map((end) => ({ ...end, circuit })));
  const ports = new Set([
    ...ends.filter((end) => end.switch === at).map(({ port, circuit }) => `#   port ${port}: circuit ${circuit}`),
    ...at.edges.map(
      ({ port, vlan, prefix, gateway }) =>
        `#   port ${port}${vlan === undefined ? "" : `, VLAN ${vlan}`}: edge ${prefix.toString()}${gateway === undefined ? "" : `, gateway ${gateway}`}`,
    ),
  ]);
  const shows = (part: RulesFlags["only"]): boolean => only === undefined || only === part;
  const flowLines = (): string[] => [
    ...[...entries, pointer].sort((a, b) => a.table - b.table).map(entryText),
    ...[...casePointers].map(([circuit, entry]) => `# the pointer while ${circuit} is down: ${entryText(entry)}`),
  ];
  return [
    "",
    `# switch ${at.name}, datapath id ${at.datapathId}`,
    ...ports,
    ...(shows("meters") ? metersOf(entries).map(meterText) : []),
    ...(shows("groups") ? groups.map(groupText) : []),
    ...(shows("entries") ? flowLines() : []),
  ];
}
