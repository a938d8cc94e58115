// Whether one host can delay a pointer flip.
import { EventEmitter, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { AgentEvent } from "@sentinel/agent";
import { withGateways } from "@sentinel/lab";
import { ETH_TYPE, frameBytes, IP_PROTOCOL, ipBytes, question, type Frame } from "@sentinel/openflow";
import { compile, gatewayMacOf, type WiredSwitch } from "@sentinel/rules";
import { sendFrames } from "../../support/send-frames.ts";
import { median } from "../statistics.ts";
import type { Row } from "../tables.ts";
import { agentWith, unevenB4 } from "./agent-runs.ts";
import { onTestbed } from "./shared.ts";

const FRAMES_PER_SECOND = 5000;
const LEAD_MS = 600;

const MAC = "02:00:00:00:00:66";

function udp(at: WiredSwitch, source: string, destination: string, ttl: number): Frame {
  const payload = ipBytes({ source, destination, protocol: IP_PROTOCOL.udp, ttl, payload: Buffer.alloc(8) });
  return { fromMac: MAC, toMac: gatewayMacOf(at), vlan: undefined, ethType: ETH_TYPE.ipv4, payload };
}

/** A second's worth: ARP from made-up senders, expiring packets, and a scan of another site, in equal parts. */
function floodFrom(at: WiredSwitch, scanned: WiredSwitch): Buffer[] {
  const [{ prefix, gateway = "" }] = at.edges;
  return Array.from({ length: FRAMES_PER_SECOND }, (_, number) => {
    const [source, destination] = [prefix, scanned.edges[0].prefix].map((each) => each.addressAt(256 + number));
    const arp = { ...question({ address: source, mac: MAC }, gateway), vlan: undefined };
    return frameBytes([arp, udp(at, source, destination, 1), udp(at, source, destination, 64)][number % 3]);
  });
}

/** Fails each circuit that changes any weights, by turns in quiet, under ordinary traffic, and in a flood. */
export async function measureFlipsInFlood(): Promise<Row> {
  const plan = withGateways(await unevenB4(1));
  const { switches } = compile(plan);
  const circuits = [...new Set(switches.flatMap(({ casePointers }) => [...casePointers.keys()]))];
  return onTestbed(plan, { hosts: "ordinary" }, async (testbed) => {
    const events = new EventEmitter();
    const [agent] = await agentWith(plan, testbed, (event) => events.emit(event.type, event));
    const nextFlip = (): Promise<unknown[]> => once(events, "flipped");
    const flip = async (circuit: string): Promise<number> => {
      await sleep(LEAD_MS);
      const [[event]] = await Promise.all([nextFlip(), testbed.fail([circuit])]);
      await Promise.all([nextFlip(), testbed.restore([circuit])]);
      return (event as AgentEvent & { type: "flipped" }).flipMs;
    };
    const [host, scanned] = testbed.ordinaryHosts;
    const frames = floodFrom(host.switch, scanned.switch);
    // The lab's switches forward and speak OpenFlow on one thread, so any traffic slows a flip.
    await host.namespace.run(["ping", "-c", "1", "-w", "10", scanned.addresses[0]]);
    const ordinary = Array<Buffer>(FRAMES_PER_SECOND).fill(
      frameBytes(udp(host.switch, host.addresses[0], scanned.addresses[0], 64)),
    );
    const times: number[][] = [[], [], []];
    for (const circuit of [...circuits, ...circuits, ...circuits])
      for (const [kind, load] of [[], ordinary, frames].entries())
        times[kind].push(
          (await Promise.all([flip(circuit), sendFrames(host.namespace, load, 1, FRAMES_PER_SECOND)]))[0],
        );
    await agent.close();
    const [quietMs, busyMs, floodedMs] = times.map((each) => median(each));
    return {
      "Failures each": times[0].length,
      "Quiet, median ms": quietMs,
      "Ordinary traffic": busyMs,
      "A flood": floodedMs,
      "Flood over ordinary": (floodedMs / busyMs).toFixed(2),
    };
  });
}
