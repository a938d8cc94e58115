// What the commands that read a network have in common.
import {
  MATRIX_SUMMARIES,
  readNetwork,
  type Doubts,
  type NetworkInput,
  type ReadDemandsOptions,
  type ReadNetworkOptions,
} from "@sentinel/formats";
import { ALONE, count, protectingSwitches, type Crew, type PackedBaseline } from "@sentinel/model";
import { SentinelError, type Demand, type Network } from "@sentinel/proto";
import { gravityTable } from "@sentinel/schemes/demands";
import { packDemands, routeAtPeak, unpackDemands, type DemandTable } from "@sentinel/te";
import { InvalidArgumentError, Option, type Command } from "commander";
import { checkMemoryFor, type PlanForm } from "../memory.ts";
import { planOptionsOf, type PlanOptionFlags } from "./plan-options.ts";
import { fromZero, rateMbps, utilization, wholeNumber, within } from "./arguments.ts";

export const DEMANDS_HINT = "give a file with --demands, or make some with --gravity PEAK, such as --gravity 0.7";

/** How to read a file of demands. */
export interface MatrixFlags extends Omit<ReadDemandsOptions, "hostsFile"> {
  readonly hosts?: string;
}

export interface GravityFlags {
  readonly gravity?: number;
  readonly flows?: number;
  readonly seed: number;
}

export interface NetworkFlags
  extends MatrixFlags, GravityFlags, PlanOptionFlags, Pick<ReadNetworkOptions, "capacityUnit" | "eachRow"> {
  readonly demands?: string;
  readonly capacity?: number;
  readonly protect?: "switches" | "none";
}

export const peak = within(0.001, 1000, utilization);

/** Whether a command can judge every matrix of a series, by `--matrix all`. */
type Matrices = "one" | "all";

function matrixOption(matrices: Matrices): Option {
  const words = [...MATRIX_SUMMARIES, ...(matrices === "all" ? [matrices] : [])];
  const each = matrices === "all" ? "; all judges each by its own plan" : "";
  const description = `of a file's matrices: a number from 0, or max, mean, p95 or busiest${each}`;
  return new Option("--matrix <which>", description).argParser((text): ReadDemandsOptions["matrix"] => {
    const word = words.find((known) => known === text.toLowerCase());
    if (word === undefined && !/^\d+$/.test(text))
      throw new InvalidArgumentError(`Expected a whole number, or one of ${words.join(", ")}.`);
    return word ?? fromZero(text);
  });
}

/** A role may come twice, for the links and for the demands. A comma that no `role=` follows is part of a heading. */
function columnChoices(text: string, earlier: MatrixFlags["columns"] = {}): MatrixFlags["columns"] {
  const columns = new Map(Object.entries(earlier));
  for (const choice of text.split(/,(?=[^,=]*=)/)) {
    const [, role, heading] = /^\s*([^=]+?)\s*=\s*(\S.*)$/.exec(choice) ?? [];
    if (!role) throw new InvalidArgumentError('Expected roles and headings, such as "from=Head end,to=Tail end".');
    columns.set(role, [columns.get(role) ?? [], heading].flat());
  }
  return Object.fromEntries(columns);
}

const names = (text: string, earlier: readonly string[] = []): string[] => [
  ...earlier,
  ...text.split(",").map((name) => name.trim()),
];

/** The options of every command that reads demands. */
export function choosingMatrix(command: Command, matrices: Matrices = "one"): Command {
  return command
    .addOption(matrixOption(matrices))
    .option("--hosts <file>", "the order of a matrix with no names (default for YATES: the network's .hosts file)")
    .option("--demand-unit <unit>", "the unit of demands whose file states none, such as kbps")
    .option("--mirror-demands", "complete half a matrix: give each demand with no reverse one of the same rate")
    .option("--no-mirror-demands", "the demands are whole, although no pair has both directions")
    .option("--columns <roles>", "which headings hold what: from=X,to=Y,capacity=Z,rate=R,ignore=I", columnChoices)
    .option("--in-service <statuses>", "statuses that count besides active, such as planned", names)
    .option("--sheets <names>", "the only sheets of a workbook to read", names);
}

export function demandOptions(flags: MatrixFlags): ReadDemandsOptions {
  const { matrix, hosts: hostsFile, demandUnit, mirrorDemands, columns, inService, sheets } = flags;
  return { matrix, hostsFile, demandUnit, mirrorDemands, columns, inService, sheets };
}

/** The argument and options of every command that reads a network. */
export function takingNetwork(command: Command, matrices: Matrices = "one"): Command {
  command
    .argument(
      "<network>",
      "a network file: native, CSV, .xlsx, GraphML, GML, DOT, JSON, SNDlib, REPETITA, pyNTM, TOTEM or containerlab",
    )
    .option("--demands <file>", "a file of demands, in place of any in the network file")
    .option("--capacity <rate>", "the capacity of links that have none", rateMbps)
    .option("--capacity-unit <unit>", "the unit of capacities whose file states none, such as bps")
    .addOption(
      new Option("--each-row <what>", "whether each listed link is one direction or a two-way circuit").choices([
        "direction",
        "circuit",
      ]),
    )
    .addOption(
      new Option(
        "--protect <what>",
        "also plan for the failure of every switch, or not, whatever the file says",
      ).choices(["switches", "none"]),
    );
  return choosingMatrix(command, matrices)
    .addOption(
      new Option("--gravity <peak>", "make a gravity matrix whose baseline has this peak, in place of any demands")
        .argParser(peak)
        .conflicts(["demands", "matrix", "mirrorDemands"]),
    )
    .option("--flows <n>", "with --gravity: only this many random pairs (default: all)", wholeNumber)
    .option("--seed <n>", "of all that is random", fromZero, 1);
}

export const inputFiles = (file: string, { demands, hosts }: NetworkFlags): string[] =>
  [file, demands, hosts].filter((each) => each !== undefined);

export function printNotes(notes: readonly string[]): void {
  for (const note of notes) console.error(`note: ${note}`);
}

/** A check or a purchase must not rest on a guess about the files. */
export function refuseDoubts({ doubts }: NetworkInput, kinds: (keyof Doubts)[] = ["matrix", "mirror", "unit"]): void {
  const message = kinds.map((kind) => doubts[kind]).find((each) => each !== undefined);
  if (message !== undefined) throw new SentinelError("invalid-argument", message);
}

/** Demands as a table. Those of `--gravity` come with the baseline that has set their scale, under default options. */
interface Matrix {
  readonly demands: DemandTable;
  readonly routed?: PackedBaseline;
}

function gravityMatrix(
  network: Network,
  toPeak: number,
  { flows, seed }: GravityFlags,
  form: PlanForm,
  crew: Crew,
): Matrix {
  const pairs = network.switches.length * (network.switches.length - 1);
  checkMemoryFor(network, Math.min(flows ?? pairs, pairs), form);
  const unscaled = gravityTable(network, flows, seed);
  const routed = routeAtPeak(network, unscaled, toPeak, {}, crew);
  return { demands: { ...unscaled, rateMbps: routed.flows.flowRate.subarray(0, unscaled.rateMbps.length) }, routed };
}

export function gravityDemands(network: Network, toPeak: number, flags: GravityFlags): Demand[] {
  return unpackDemands(network, gravityMatrix(network, toPeak, flags, "objects", ALONE).demands);
}

function pairsLeftOut({ switches }: Network, made: number, { flows }: GravityFlags): string {
  const pairsOf = (sites: number): number => sites * (sites - 1);
  const [all, withEdges] = [pairsOf(switches.length), pairsOf(switches.filter(({ edges }) => edges.length > 0).length)];
  if (made === all) return "";
  const reasons = [
    ...(withEdges > 0 && withEdges < all ? ["only switches with an edge send and receive"] : []),
    ...(made < (withEdges > 0 ? withEdges : all)
      ? [flows === undefined ? "no path joins them" : `--flows is ${flows}`]
      : []),
  ];
  return `; --gravity left out ${count(all - made, "pair")} of switches, as ${reasons.join(", or ")}`;
}

/** What the files hold, before `--gravity` replaces their demands. Its `options` are the file's and the flags' together. */
export async function readFiles(file: string, flags: NetworkFlags): Promise<NetworkInput> {
  const { gravity, flows } = flags;
  if (flows !== undefined && gravity === undefined)
    throw new SentinelError("invalid-argument", "--flows says how many flows --gravity makes; give that too");
  const read = await readNetwork(file, {
    demandsFile: flags.demands,
    defaultCapacityMbps: flags.capacity,
    capacityUnit: flags.capacityUnit,
    eachRow: flags.eachRow,
    ...demandOptions(flags),
    // Gravity replaces the file's own demands, so nobody need choose among them.
    ...(gravity !== undefined && { matrix: 0, mirrorDemands: false }),
  });
  const network = flags.protect ? protectingSwitches(read.network, flags.protect === "switches") : read.network;
  return { ...read, network, options: planOptionsOf(flags, read.options) };
}

function withGravityNote(
  { network, demands, notes }: NetworkInput,
  made: number,
  file: string,
  flags: NetworkFlags,
): string[] {
  const what = `${count(made, "gravity flow")} made with seed ${flags.seed}, scaled to a baseline peak of ${flags.gravity}`;
  const replaced = demands.length > 0 ? `, in place of the demands in ${file}` : "";
  return [...notes, what + replaced + pairsLeftOut(network, made, flags)];
}

export async function readNetworkArgument(file: string, flags: NetworkFlags): Promise<NetworkInput> {
  const input = await readFiles(file, flags);
  if (flags.gravity === undefined) return input;
  const demands = gravityDemands(input.network, flags.gravity, flags);
  return { ...input, demands, notes: withGravityNote(input, demands.length, file, flags) };
}

/** The demands to plan for, from what `readFiles` has read, if there are any and their plan fits in memory. */
export function matrixToPlan(
  input: NetworkInput,
  file: string,
  flags: NetworkFlags,
  form: PlanForm,
  crew = ALONE,
): Matrix & Pick<NetworkInput, "notes"> {
  const { network } = input;
  const edgeSwitches = network.switches.filter(({ edges }) => edges.length > 0).length;
  const routedPairs = edgeSwitches * (edgeSwitches - 1);
  if (flags.gravity !== undefined) {
    if (routedPairs > 0) checkMemoryFor(network, routedPairs, form);
    const matrix = gravityMatrix(network, flags.gravity, flags, form, crew);
    return { ...matrix, notes: withGravityNote(input, matrix.demands.rateMbps.length, file, flags) };
  }
  if (input.demands.length === 0 && routedPairs === 0)
    throw new SentinelError("invalid-argument", `${flags.demands ?? file}: no demands to plan for; ${DEMANDS_HINT}`);
  const demands = packDemands(network, input.demands);
  checkMemoryFor(network, Math.max(input.demands.length, routedPairs), form, demands);
  return { demands, notes: input.notes };
}

export async function readNetworkToPlan(file: string, flags: NetworkFlags): Promise<NetworkInput> {
  const input = await readFiles(file, flags);
  const { demands, notes, routed } = matrixToPlan(input, file, flags, "objects");
  return { ...input, notes, demands: routed ? unpackDemands(input.network, demands) : input.demands };
}
