// `sentinel lab --shell`: the network stays up, with ordinary hosts, for as long as a shell runs.
import { Agent, type AgentOptions } from "@sentinel/agent";
import { findProgram, runShell, Testbed, withGateways } from "@sentinel/lab";
import { circuitsNamed } from "@sentinel/model";
import { SentinelError, type WholePlan } from "@sentinel/proto";
import { compile, wiringOf, type CompileOptions } from "@sentinel/rules";
import { interruption } from "../interruption.ts";
import { agentLineText } from "../output/agent-log.ts";
import { table } from "../output/text.ts";

const CONNECT_TIMEOUT_MS = 120_000;
const EVENTS_KEPT = 1000;
const GUIDE = [
  ["  on HOST COMMAND...", "run a command on a host, such as ping"],
  ["  unplug NAME...", "pull the cable of a circuit, or all those of a switch"],
  ["  plug NAME...", "put it back"],
  ["  status, events", "what the agent knows, and what it has done"],
  ["  hosts, circuits", "what there is"],
  ["  exit", "take the network down"],
];
/** What a newcomer will want to run on a host, and its Debian package. */
const TOOLS = { ping: "iputils-ping", traceroute: "traceroute" };

const hostTable = (testbed: Testbed): string[] =>
  table([
    ["Host", "Addresses", "Switch's bridge"],
    ...testbed.ordinaryHosts.map((host) => [host.name, host.addresses.join(" "), testbed.bridgeOf(host.switch.name)]),
  ]);

/** Resolves with the shell's exit code. */
export async function runLabShell(open: WholePlan, options: CompileOptions, controlDelayMs: number): Promise<number> {
  const plan = withGateways(open);
  compile(plan, options);
  const missing = Object.entries(TOOLS).flatMap(([program, name]) => (findProgram(program) ? [] : [name]));
  if (missing.length > 0) console.error(`note: to try the network, apt-get install ${missing.join(" ")}`);

  const events: string[] = [];
  const onEvent: AgentOptions["onEvent"] = (event) => {
    if (events.push(agentLineText(event)) > EVENTS_KEPT) events.shift();
  };
  const testbed = new Testbed(wiringOf(plan));
  const agent = await Agent.start({ ...options, port: 0, connectTimeoutMs: CONNECT_TIMEOUT_MS, onEvent });
  const close = (): Promise<unknown> => Promise.all([agent.close(), testbed.close()]);
  const signal = interruption("SIGINT", "SIGTERM", "SIGHUP");
  signal.addEventListener("abort", () => void close());
  const circuitsIn = (names: string[]): string[] => {
    if (names.length === 0)
      throw new SentinelError("invalid-argument", 'name a circuit or a switch; "circuits" lists them');
    return circuitsNamed(plan.network, names);
  };

  try {
    await testbed.build({ hosts: "ordinary" });
    await testbed.connect([agent.port], controlDelayMs);
    await agent.install(plan);
    console.log([...hostTable(testbed), "", ...table(GUIDE), ""].join("\n"));
    const code = await runShell(testbed, {
      hosts: () => hostTable(testbed),
      circuits: () => testbed.network.links.map(({ circuit }) => circuit),
      unplug: (names) => testbed.fail(circuitsIn(names)).then(() => []),
      plug: (names) => testbed.restore(circuitsIn(names)).then(() => []),
      events: () => events,
      status: async () => {
        const status = await agent.status();
        return [
          agentLineText({ type: "status", ...status }),
          ...status.downCircuits.map((name) => `circuit ${name} is down`),
        ];
      },
    });
    signal.throwIfAborted();
    return code;
  } catch (error) {
    signal.throwIfAborted();
    throw error;
  } finally {
    await close();
  }
}
