// Where and how a command listens for switches.
import { readFile } from "node:fs/promises";
import { createSecureContext } from "node:tls";
import type { ListenOptions } from "@sentinel/openflow";
import { SentinelError } from "@sentinel/proto";
import { isLoopback, parseAddress, type Address } from "@sentinel/runtime/address";
import { InvalidArgumentError, Option, type Command } from "commander";

export interface TlsFlags {
  readonly tlsKey?: string;
  readonly tlsCert?: string;
  readonly tlsCa?: string;
  readonly insecure?: boolean;
}

export interface ListenFlags extends TlsFlags {
  readonly listen: Address;
  readonly tlsCheckId?: boolean;
}

const fault = (message: string): Error => new SentinelError("invalid-argument", message);

export function address(text: string): Address {
  const parsed = parseAddress(text);
  if (!parsed) throw new InvalidArgumentError("Expected HOST:PORT, such as 127.0.0.1:6653.");
  return parsed;
}

export function listeningForSwitches(command: Command): Command {
  const listen = new Option("--listen <host:port>", "where switches connect").argParser(address);
  return command
    .addOption(listen.default({ host: "127.0.0.1", port: 6653 }, "127.0.0.1:6653"))
    .option("--tls-key <file>", "the agent's private key")
    .option("--tls-cert <file>", "the agent's certificate")
    .option("--tls-ca <file>", "the authority that has signed the switches' certificates")
    .option("--tls-check-id", "a switch's certificate must name its datapath id")
    .option("--insecure", "listen beyond loopback without TLS");
}

export function tlsFiles({
  tlsKey: key,
  tlsCert: cert,
  tlsCa: ca,
}: TlsFlags): Record<"key" | "cert" | "ca", string> | undefined {
  if (key !== undefined && cert !== undefined && ca !== undefined) return { key, cert, ca };
  if ((key ?? cert ?? ca) !== undefined) throw fault("--tls-key, --tls-cert and --tls-ca go together");
  return undefined;
}

export async function listenOptions(flags: ListenFlags): Promise<ListenOptions> {
  const { listen, insecure, tlsCheckId } = flags;
  const files = tlsFiles(flags);
  if (!files) {
    if (tlsCheckId) throw fault("--tls-check-id needs --tls-key, --tls-cert and --tls-ca");
    if (insecure || isLoopback(listen)) return listen;
    throw fault(`anyone who reaches ${listen.host} could pose as a switch: give the --tls options, or --insecure`);
  }
  try {
    const [key, cert, ca] = await Promise.all([files.key, files.cert, files.ca].map((file) => readFile(file, "utf8")));
    createSecureContext({ key, cert, ca });
    return { ...listen, tls: { key, cert, ca, checkDatapathId: tlsCheckId } };
  } catch (error) {
    throw fault(`the TLS files cannot be used: ${(error as Error).message}`);
  }
}
