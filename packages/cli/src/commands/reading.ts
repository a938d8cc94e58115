// What the commands that read a network have in common.
import { readNetwork, type NetworkInput } from "@sentinel/formats";
import { count, protectingSwitches } from "@sentinel/model";
import { SentinelError, type Demand, type Network } from "@sentinel/proto";
import { gravityFlows, scaledToPeak } from "@sentinel/schemes";
import { Option, type Command } from "commander";
import { checkMemoryFor } from "../memory.ts";
import { fromZero, rateMbps, utilization, wholeNumber, within } from "./arguments.ts";

export const DEMANDS_HINT = "give a file with --demands, or make some with --gravity PEAK, such as --gravity 0.7";

export interface MatrixFlags {
  readonly matrix?: number;
  readonly hosts?: string;
}

export interface GravityFlags {
  readonly gravity?: number;
  readonly flows?: number;
  readonly seed: number;
}

export interface NetworkFlags extends MatrixFlags, GravityFlags {
  readonly demands?: string;
  readonly capacity?: number;
  readonly protect?: "switches" | "none";
}

export const peak = within(0.001, 1000, utilization);

export function choosingMatrix(command: Command): Command {
  return command
    .option("--matrix <index>", "which of a file's matrices to take, from 0 (default: 0)", fromZero)
    .option("--hosts <file>", "the order of a YATES matrix (default: the .hosts file of the network's name)");
}

/** The argument and options of every command that reads a network. */
export function takingNetwork(command: Command): Command {
  command
    .argument("<network>", "a network file: native, GraphML, GML, SNDlib, DOT, node-link JSON, REPETITA or CSV")
    .option("--demands <file>", "a file of demands, in place of any in the network file")
    .option("--capacity <rate>", "the capacity of links that have none", rateMbps)
    .addOption(
      new Option(
        "--protect <what>",
        "also plan for the failure of every switch, or not, whatever the file says",
      ).choices(["switches", "none"]),
    );
  return choosingMatrix(command)
    .addOption(
      new Option("--gravity <peak>", "make a gravity matrix whose baseline has this peak, in place of any demands")
        .argParser(peak)
        .conflicts(["demands", "matrix"]),
    )
    .option("--flows <n>", "with --gravity: only this many random pairs (default: all)", wholeNumber)
    .option("--seed <n>", "of all that is random", fromZero, 1);
}

export const inputFiles = (file: string, { demands, hosts }: NetworkFlags): string[] =>
  [file, demands, hosts].filter((each) => each !== undefined);

export function printNotes(notes: readonly string[]): void {
  for (const note of notes) console.error(`note: ${note}`);
}

export function gravityDemands(network: Network, toPeak: number, { flows, seed }: GravityFlags): Demand[] {
  const pairs = network.switches.length * (network.switches.length - 1);
  checkMemoryFor(network, Math.min(flows ?? pairs, pairs));
  return scaledToPeak(network, gravityFlows(network, flows, seed), toPeak);
}

export async function readNetworkArgument(file: string, flags: NetworkFlags): Promise<NetworkInput> {
  const { gravity, flows, seed } = flags;
  if (flows !== undefined && gravity === undefined)
    throw new SentinelError("invalid-argument", "--flows says how many flows --gravity makes; give that too");
  const read = await readNetwork(file, {
    demandsFile: flags.demands,
    defaultCapacityMbps: flags.capacity,
    matrix: flags.matrix,
    hostsFile: flags.hosts,
  });
  const input = flags.protect
    ? { ...read, network: protectingSwitches(read.network, flags.protect === "switches") }
    : read;
  if (gravity === undefined) return input;

  const demands = gravityDemands(input.network, gravity, flags);
  const made = `${count(demands.length, "gravity flow")} made with seed ${seed}, scaled to a baseline peak of ${gravity}`;
  const replaced = input.demands.length > 0 ? `, in place of the demands in ${file}` : "";
  return { ...input, demands, notes: [...input.notes, made + replaced] };
}

export async function readNetworkToPlan(file: string, flags: NetworkFlags): Promise<NetworkInput> {
  const input = await readNetworkArgument(file, flags);
  const { network, demands } = input;
  const edgeSwitches = network.switches.filter(({ edges }) => edges.length > 0).length;
  if (demands.length === 0 && edgeSwitches < 2)
    throw new SentinelError("invalid-argument", `${flags.demands ?? file}: no demands to plan for; ${DEMANDS_HINT}`);
  checkMemoryFor(network, Math.max(demands.length, edgeSwitches * (edgeSwitches - 1)), demands);
  return input;
}
