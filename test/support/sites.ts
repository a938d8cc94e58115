// Networks with gateways on Open vSwitch, and unmodified Linux hosts behind them.
import { once } from "node:events";
import { readNetwork } from "@sentinel/formats";
import { expect } from "vitest";
import { inRepository } from "./planning.ts";
import { runningNetwork } from "./real-network.ts";
import { sendFrames } from "./send-frames.ts";
import { wiredPlan } from "./wired-plans.ts";

export const OSLO = { 4: "10.1.0.10", 6: "2001:db8:1::10" };
export const ROME = { 4: "10.2.0.10", 6: "2001:db8:2::10" };

/** examples/sites.yaml with Oslo--Rome, Oslo--Bern and Rome--Bern of these kinds. `change` may edit it further. */
export async function sitesPlan(kinds = [], change = () => undefined) {
  const input = await readNetwork(inRepository("examples/sites.yaml"));
  input.network.links.forEach((link, at) => (link.encapsulation = kinds[at >> 1] && { kind: kinds[at >> 1] }));
  change(input);
  return wiredPlan(input);
}

/** Runs to its end, whatever its exit code. */
export async function finished(child) {
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  const [code] = await once(child, "close");
  return { code, output };
}

export function hostOn(network, name) {
  const { namespace } = network.ordinaryHosts.find((host) => host.name === name);
  const run = (line) => namespace.run(line.split(" "));
  const attempt = (line) => finished(namespace.start(line.split(" ")));
  return {
    run,
    attempt,
    start: (line) => namespace.start(line.split(" ")),
    /** Until one echo has come back. */
    ping: (address, options = "") => run(`ping -n -c 1 -i 0.2 -w 30 ${options}${options && " "}${address}`),
    /** The addresses that answer, hop by hop. */
    trace: async (address) =>
      (await run(`traceroute -n -q 1 -N 1 -m 4 -w 20,0,0 ${address}`)).match(/(?<=^ *\d+ +)\S+/gm),
    mac: async () => /link\/ether (\S+)/.exec(await run("ip link show eth0"))[1],
    send: (frames, times = 1, perSecond = 2000) => sendFrames(namespace, frames, times, perSecond),
  };
}

/** Starts tcpdump, and returns what it has printed so far whenever asked. */
export async function capturing(start, device, filter = "") {
  const child = start(`tcpdump -Z root -l -n -e --immediate-mode -i ${device} ${filter}`.trim());
  let [output, notes] = ["", ""];
  child.stdout.on("data", (chunk) => (output += chunk));
  child.stderr.on("data", (chunk) => (notes += chunk));
  await expect.poll(() => notes).toContain("listening on");
  return () => output;
}

export async function runningSites(plan, agentOptions, testbedOptions) {
  const { network, agent } = await runningNetwork(plan, agentOptions, { hosts: "ordinary", ...testbedOptions });
  await network.settle();
  const hosts = Object.fromEntries(network.ordinaryHosts.map(({ name }) => [name, hostOn(network, name)]));
  return { network, agent, hosts };
}
