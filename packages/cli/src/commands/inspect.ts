import type { NetworkInput } from "@sentinel/formats";
import { count, listOf, optionsThatDiffer, rate, type PlanOptions } from "@sentinel/model";
import type { Risk } from "@sentinel/proto";
import { networkSize, sizeText, type NetworkSize } from "@sentinel/report";
import { bridgesOf } from "@sentinel/te";
import type { Command } from "commander";
import { printResult, table } from "../output/text.ts";
import { DEMANDS_HINT, readNetworkArgument, takingNetwork, type NetworkFlags } from "./reading.ts";

const MOST_RISKS_SHOWN = 20;

interface Inspection extends NetworkSize {
  readonly format: string;
  readonly links: number;
  readonly oneWayLinks: number;
  readonly linksWithDelay: number;
  readonly capacityMbps: { readonly min: number; readonly max: number };
  readonly zeroDemands: number;
  readonly pinnedFlows: number;
  readonly bridges: string[];
  readonly risks: Risk[];
  readonly protectsSwitches: boolean;
  readonly switchesWithLocation: number;
  /** Those that the file asks to be planned with. */
  readonly options: PlanOptions;
  readonly notes: string[];
}

export function addInspectCommand(program: Command): void {
  takingNetwork(program.command("inspect"))
    .description("show what was read from a network's files, and what was assumed")
    .option("--json", "print JSON")
    .action(async (file: string, flags: NetworkFlags & { json?: boolean }) => {
      const inspection = inspect(await readNetworkArgument(file, flags));
      printResult(flags, inspection, () => inspectionText(inspection));
    });
}

function inspect({ format, network, demands, options, notes }: NetworkInput): Inspection {
  const { links } = network;
  const size = networkSize(network, demands);
  const capacities = links.map(({ capacityMbps }) => capacityMbps).sort((a, b) => a - b);
  return {
    ...size,
    format,
    links: links.length,
    oneWayLinks: 2 * size.circuits - links.length,
    linksWithDelay: links.filter(({ delayMs }) => delayMs !== undefined).length,
    capacityMbps: { min: capacities.at(0) ?? 0, max: capacities.at(-1) ?? 0 },
    zeroDemands: demands.length - size.flows,
    pinnedFlows: demands.filter(({ pinnedTunnels }) => pinnedTunnels.length > 0).length,
    bridges: bridgesOf(network),
    risks: network.protection?.risks ?? [],
    protectsSwitches: network.protection?.switches ?? false,
    switchesWithLocation: network.switches.filter(({ location }) => location).length,
    options: optionsThatDiffer(options),
    notes: demands.length > 0 ? notes : [...notes, `there are no demands; ${DEMANDS_HINT}`],
  };
}

const under = (heading: string, lines: readonly string[]): string[][] =>
  lines.map((line, position) => [position === 0 ? heading : "", line]);

function riskLines({ risks, protectsSwitches }: Inspection): string[] {
  if (risks.length === 0 && !protectsSwitches) return [];
  const shown = risks.slice(0, MOST_RISKS_SHOWN).map(({ name, circuits, switches }) => {
    return `${name}: ${listOf([...switches.map((each) => `switch ${each}`), ...circuits], 4)}`;
  });
  return [
    `${risks.length || "none"} declared${protectsSwitches ? ", and every switch" : ""}`,
    ...shown,
    ...(risks.length > shown.length ? [`and ${risks.length - shown.length} more, which --json lists`] : []),
  ];
}

function inspectionText(inspection: Inspection): string[] {
  const { links, capacityMbps, bridges, notes } = inspection;
  const { min, max } = capacityMbps;
  return [
    sizeText(inspection),
    "",
    ...table([
      ["Format", inspection.format],
      [
        "Links",
        `${count(links, "direction")}: ${inspection.oneWayLinks} one-way, ${inspection.linksWithDelay} with a delay`,
      ],
      ["Located", `${inspection.switchesWithLocation} of ${count(inspection.switches, "switch", "switches")}`],
      ["Capacity", min === max ? rate(min) : `${rate(min)} to ${rate(max)}`],
      ["Demands", `${inspection.pinnedFlows} with pinned tunnels, ${inspection.zeroDemands} of no traffic`],
      ["Bridges", bridges.length === 0 ? "none" : `${bridges.length}: ${listOf(bridges, 3)}`],
      ...under("Risks", riskLines(inspection)),
      ...under(
        "Options",
        Object.entries(inspection.options).map(([key, value]) => `${key}: ${String(value)}`),
      ),
      ...under("Notes", notes),
    ]),
  ];
}
