import { parseDelayMs, parseRateMbps, readNetwork, type NetworkInput } from "@sentinel/formats";
import { SentinelError } from "@sentinel/proto";
import { InvalidArgumentError, Option, type Command } from "commander";

export function wholeNumber(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError("Expected a whole number above 0.");
  return Number(text);
}

export function utilization(text: string): number {
  const match = /^(\d+\.?\d*|\.\d+)(%?)$/.exec(text);
  if (!match) throw new InvalidArgumentError("Expected a utilisation such as 0.9 or 90%.");
  return Number(match[1]) / (match[2] ? 100 : 1);
}

/** Timers cannot be set for much longer. */
const MAX_DURATION_MS = 24 * 3600 * 1000;

export function durationMs(text: string): number {
  const ms = parseDelayMs(text);
  if (ms === undefined || !(ms >= 0 && ms <= MAX_DURATION_MS))
    throw new InvalidArgumentError('Expected a time of up to a day, such as "50 ms" or "2 s".');
  return ms;
}

export function within(least: number, most: number, parse: (text: string) => number): (text: string) => number {
  return (text) => {
    const value = parse(text);
    if (value < least || value > most) throw new InvalidArgumentError(`Expected from ${least} to ${most}.`);
    return value;
  };
}

function rateMbps(text: string): number {
  const rate = parseRateMbps(text);
  if (rate === undefined || rate <= 0) throw new InvalidArgumentError('Expected a rate above 0, such as "10 Gbps".');
  return rate;
}

export interface NetworkFlags {
  readonly demands?: string;
  readonly capacity?: number;
}

/** The argument and options of every command that reads a network. */
export function takingNetwork(command: Command): Command {
  return command
    .argument("<network>", "a network file: native YAML or JSON, or REPETITA")
    .option("--demands <file>", "a file of demands, in place of any in the network file")
    .option("--capacity <rate>", "the capacity of links that have none", rateMbps);
}

export function readNetworkArgument(file: string, { demands, capacity }: NetworkFlags): Promise<NetworkInput> {
  return readNetwork(file, { demandsFile: demands, defaultCapacityMbps: capacity });
}

export async function readNetworkToPlan(file: string, flags: NetworkFlags): Promise<NetworkInput> {
  const input = await readNetworkArgument(file, flags);
  if (input.demands.length === 0 && input.network.switches.filter(({ edges }) => edges.length > 0).length < 2)
    throw new SentinelError("invalid-argument", `${flags.demands ?? file}: no demands to plan for; see --demands`);
  return input;
}

/** The options that shape a plan. */
export function takingPlanOptions(command: Command): Command {
  return command
    .option("--max-tunnels <n>", "the most tunnels for one flow (default: 15)", wholeNumber)
    .addOption(new Option("--metric <metric>", "what makes a path short (default: hops)").choices(["hops", "delay"]))
    .option("--disjoint-tunnels", "let no two tunnels of a flow share a circuit, as in the paper")
    .option("--backups-avoid-ingress", "keep backups off the flow's ingress where a path allows, as in the paper")
    .option("--no-extra-tunnels", "add no spare tunnels, and split none, for the sake of failure cases");
}
