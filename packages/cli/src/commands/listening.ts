// Where and how a command listens for switches.
import { readFile } from "node:fs/promises";
import { createSecureContext } from "node:tls";
import type { ListenOptions } from "@sentinel/openflow";
import { SentinelError } from "@sentinel/proto";
import { isLoopback, parseAddress, type Address } from "@sentinel/runtime/address";
import { InvalidArgumentError, Option, type Command } from "commander";

export interface ListenFlags {
  readonly listen: Address;
  readonly tlsKey?: string;
  readonly tlsCert?: string;
  readonly tlsCa?: string;
  readonly insecure?: boolean;
}

function address(text: string): Address {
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
    .option("--insecure", "listen beyond loopback without TLS");
}

export async function listenOptions({ listen, tlsKey, tlsCert, tlsCa, insecure }: ListenFlags): Promise<ListenOptions> {
  const fault = (message: string): Error => new SentinelError("invalid-argument", message);
  const files = [tlsKey, tlsCert, tlsCa].filter((file) => file !== undefined);
  if (files.length === 0) {
    if (insecure || isLoopback(listen)) return listen;
    throw fault(`anyone who reaches ${listen.host} could pose as a switch: give the --tls options, or --insecure`);
  }
  if (files.length < 3) throw fault("--tls-key, --tls-cert and --tls-ca go together");
  try {
    const [key, cert, ca] = await Promise.all(files.map((file) => readFile(file, "utf8")));
    createSecureContext({ key, cert, ca });
    return { ...listen, tls: { key, cert, ca } };
  } catch (error) {
    throw fault(`the TLS files cannot be used: ${(error as Error).message}`);
  }
}
