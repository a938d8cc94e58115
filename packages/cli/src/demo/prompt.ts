import { createInterface, type Interface } from "node:readline";
import type { ShiftingTraffic, Testbed } from "@sentinel/lab";
import { circuitsNamed, circuitsOf, didYouMean, listOf } from "@sentinel/model";
import { SentinelError, type Network } from "@sentinel/proto";
import type { ClusterClient } from "@sentinel/runtime/client";
import { activeAgentStatus } from "@sentinel/runtime/requests";
import { statusText } from "../output/cluster-text.ts";
import { table } from "../output/text.ts";

/** Time for the plan to catch up with a busy site, and to be seen at rest. */
const SHIFT_MS = 45_000;
const GUIDE = table([
  ["  unplug NAME", "pull the cable of a circuit, or all those of a switch"],
  ["  plug NAME", "put it back"],
  ["  busy SWITCH", "make that site the busy one now"],
  ["  status, circuits", "what the agent knows, and what there is"],
  ["  exit", "take it all down, as Ctrl-C does"],
]);

export interface Demo {
  /** The network's, in the cluster. */
  readonly name: string;
  readonly network: Network;
  readonly testbed: Testbed;
  readonly traffic: ShiftingTraffic;
  readonly client: ClusterClient;
}

/** Moves the demo's traffic from site to site, and takes orders from standard input. */
export class DemoPrompt {
  readonly #demo: Demo;
  #lines: Interface | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(demo: Demo) {
    this.#demo = demo;
  }

  /** Resolves when the user asks to leave. Input that merely ends, as in a background job, leaves the demo running. */
  async run(): Promise<void> {
    this.#makeBusy(undefined);
    console.log(`${GUIDE.join("\n")}\n`);
    const lines = (this.#lines = createInterface({ input: process.stdin, output: process.stdout, prompt: "demo> " }));
    // On a terminal, readline takes Ctrl-C for itself. Ctrl-C and Ctrl-D both end this loop there.
    const ask = (): void => (process.stdin.isTTY ? lines.prompt() : undefined);
    ask();
    for await (const line of lines) {
      // The rest of the line is one name, which may have spaces.
      const [, verb = "", name = ""] = /^(\S+)\s*(.*)$/.exec(line.trim()) ?? [];
      if (verb === "exit") return;
      const answer = await this.#obey(verb, name).catch((error: unknown) => {
        if (error instanceof SentinelError) return [`error: ${error.message}`];
        throw error;
      });
      for (const each of answer) console.log(each);
      ask();
    }
    if (!process.stdin.isTTY) await new Promise(() => undefined);
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#demo.traffic.stop();
    this.#lines?.close();
  }

  async #obey(verb: string, name: string): Promise<readonly string[]> {
    const { network, testbed, traffic, client } = this.#demo;
    switch (verb) {
      case "":
        return [];
      case "unplug":
      case "plug": {
        if (name === "") return ['name a circuit or a switch; "circuits" lists them'];
        const circuits = circuitsNamed(network, [name]);
        await (verb === "plug" ? testbed.restore(circuits) : testbed.fail(circuits));
        return [`${verb === "plug" ? "plugged in" : "unplugged"}: ${listOf(circuits, 6)}`];
      }
      case "busy":
        if (!traffic.sites.includes(name))
          return [`no site is named ${JSON.stringify(name)}${didYouMean(name, traffic.sites)}`];
        this.#makeBusy(name);
        return [`${name} is busy`];
      case "status":
        return statusText(await activeAgentStatus(client, { name: this.#demo.name }));
      case "circuits":
        return circuitsOf(network).map((circuit) => circuit.name);
      default:
        return GUIDE;
    }
  }

  #makeBusy(site: string | undefined): void {
    const { traffic } = this.#demo;
    traffic.shiftTo(site);
    const { sites } = traffic;
    const next = sites[(sites.indexOf(site ?? "") + 1) % sites.length];
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#makeBusy(next), SHIFT_MS);
  }
}
