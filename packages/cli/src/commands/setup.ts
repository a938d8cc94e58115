import { isIP } from "node:net";
import { readNetwork } from "@sentinel/formats";
import { DEFAULT_BFD_INTERVAL_MS, setupOf } from "@sentinel/lab";
import { SentinelError } from "@sentinel/proto";
import { addressText, isLoopback, type Address } from "@sentinel/runtime/address";
import { InvalidArgumentError, Option, type Command } from "commander";
import { printResult } from "../output/text.ts";
import { durationMs, within } from "./arguments.ts";
import { address, tlsFiles, type TlsFlags } from "./listening.ts";

/** Set-up needs no capacities, so a file may lack them. */
const ANY_CAPACITY_MBPS = 1;

interface SetupFlags extends TlsFlags {
  readonly switch: string;
  readonly bridge: string;
  readonly agent?: Address[];
  readonly datapathType?: string;
  readonly bfdInterval: number;
  readonly bfd: boolean;
  readonly json?: boolean;
}

function agentAddresses(text: string, earlier: Address[] = []): Address[] {
  const parsed = address(text);
  if (isIP(parsed.host) === 0 || parsed.port === 0)
    throw new InvalidArgumentError("Expected an IP address and a port, such as 192.0.2.10:6653.");
  return [...earlier, parsed];
}

export function addSetupCommand(program: Command): void {
  program
    .command("setup")
    .description("print the ovs-vsctl commands that set up one switch; they are safe to run twice")
    .argument("<network>", "a network file that gives the switch's datapath id, ports and interfaces")
    .requiredOption("--switch <name>", "the switch to set up")
    .option("--bridge <name>", "the name of its bridge", "wan")
    .option("--agent <address:port...>", "where the agents listen (default: leave that as it is)", agentAddresses)
    .option("--tls-key <path>", "the switch's private key, as an absolute path on the switch")
    .option("--tls-cert <path>", "the switch's certificate")
    .option("--tls-ca <path>", "the authority that has signed the agents' certificates")
    .option("--insecure", "connect beyond loopback without TLS")
    .option(
      "--bfd-interval <time>",
      "in ms unless it has a unit",
      within(1, 10_000, durationMs),
      DEFAULT_BFD_INTERVAL_MS,
    )
    .option("--no-bfd", "plain circuits notice only a loss of carrier; tunnel circuits keep BFD")
    .addOption(
      new Option("--datapath-type <type>", "netdev forwards in user space (default: leave that as it is)").choices([
        "system",
        "netdev",
        "dummy",
      ]),
    )
    .option("--json", "print JSON: the ports and the script")
    .action(printSetup);
}

async function printSetup(file: string, flags: SetupFlags): Promise<void> {
  const { agent: agents = [], bridge, datapathType } = flags;
  const tls = tlsFiles(flags);
  const exposed = tls || flags.insecure ? undefined : agents.find((each) => !isLoopback(each));
  if (exposed)
    throw new SentinelError(
      "invalid-argument",
      `anyone could pose as the agent at ${exposed.host}: give the --tls options, or --insecure`,
    );
  const { network } = await readNetwork(file, { defaultCapacityMbps: ANY_CAPACITY_MBPS });
  const { ports, lines } = setupOf(network, flags.switch, {
    ...{ bridge, datapathType, tls, bfdIntervalMs: Math.round(flags.bfdInterval), hasBfd: () => flags.bfd },
    controllers: [...new Set(agents.map((each) => `${tls ? "ssl" : "tcp"}:${addressText(each)}`))],
  });
  if (agents.length === 0) console.error("note: without --agent, the bridge keeps the controllers that it has");
  printResult(flags, { switch: flags.switch, bridge, ports, script: `${lines.join("\n")}\n` }, () => [...lines]);
}
