// Unmodified Linux hosts, which have only an address and a default route.
import { answer, frameBytes, ipBytes, question } from "@sentinel/openflow";
import { gatewayMacOf, wiringOf } from "@sentinel/rules";
import { expect, test } from "vitest";
import { demand } from "../support/networks.ts";
import { realNetwork, startAgent } from "../support/real-network.ts";
import { capturing, finished, hostOn, OSLO, ROME, runningSites, sitesPlan } from "../support/sites.ts";

/** All traffic between Oslo and Rome takes this path. */
const via = (path) => (input) => {
  const back = path.split(" ").reverse().join(" ");
  input.demands = [demand(input.network, "Oslo", "Rome", 100, path), demand(input.network, "Rome", "Oslo", 100, back)];
};
const neighbourEntries = async (network, name) => (await network.dump(name)).filter((line) => /0x5e474/.test(line));
const neighboursAt = (agent, name) => agent.overview().switches.find((each) => each.name === name).neighbours;
const forgetNeighbours = (...hosts) => Promise.all(hosts.map((host) => host.run("ip neighbour flush all")));

/** A transfer each way at 2 Mbit/s, which runs until it is stopped. */
async function transfer(client, server, address, port) {
  let [listening, lines] = ["", ""];
  server
    .start(`iperf3 --server --one-off --forceflush --port ${port}`)
    .stdout.on("data", (text) => (listening += text));
  await expect.poll(() => listening).toContain("listening");
  const child = client.start(
    `iperf3 --client ${address} --port ${port} --bidir -b 2M -l 8K -t 200 -i 0.2 --forceflush`,
  );
  child.stdout.on("data", (text) => (lines += text));
  const ended = finished(child);
  return {
    /** Until data arrives anew, on the connection that has been open from the start. */
    flows: async () => {
      const from = lines.length;
      const arrivals = () => lines.slice(from).match(/RX-C.* [1-9][\d.]* KBytes/g)?.length ?? 0;
      await expect.poll(arrivals).toBeGreaterThan(1);
    },
    stop: async () => {
      expect(child.exitCode).toBe(null);
      child.kill("SIGINT");
      expect((await ended).output).toMatch(/TX-C.* [1-9][\d.]* [KM]Bytes .* sender/);
    },
  };
}

test.each([
  ["plain circuits", []],
  ["VXLAN, Geneve and GRE tunnels", ["vxlan", "geneve", "gre"]],
])("over %s, ping and traceroute work, and TCP lives through a failure, a plan and a takeover", async (_, kinds) => {
  const [plan, next] = await Promise.all(["Oslo Rome", "Oslo Bern Rome"].map((path) => sitesPlan(kinds, via(path))));
  const { network, agent, hosts } = await runningSites(plan, { generationId: 1n });
  const { Oslo, Rome } = hosts;
  const carriesFullPackets = async () => {
    expect(await Oslo.ping(ROME[4], "-M do -s 1472")).toContain("ttl=63");
    expect(await Oslo.ping(ROME[6], "-M do -s 1452")).toContain("ttl=63");
  };
  await carriesFullPackets();
  for (const gateway of ["10.1.0.1", "2001:db8:1::1", "10.2.0.1", "2001:db8:2::1"]) await Oslo.ping(gateway);
  expect(await Oslo.trace(ROME[4])).toEqual(["10.1.0.1", ROME[4]]);
  expect(await Oslo.trace(ROME[6])).toEqual(["2001:db8:1::1", ROME[6]]);
  expect(await Oslo.trace("10.2.0.1")).toEqual(["10.1.0.1", "10.2.0.1"]);

  const transfers = await Promise.all([4, 6].map((family) => transfer(Oslo, Rome, ROME[family], 5200 + family)));
  const allFlow = () => Promise.all(transfers.map(({ flows }) => flows()));
  await allFlow();
  await network.fail(["Oslo--Rome"]);
  await agent.statusBecomes({ downCircuits: ["Oslo--Rome"], flows: { up: 6 } });
  await allFlow();
  await carriesFullPackets();

  const known = await neighbourEntries(network, "Rome");
  expect(known.join()).toContain(ROME[6]);
  expect((await agent.install(next)).changes).toBeGreaterThan(0);
  await allFlow();

  await agent.close();
  const successor = await startAgent({ generationId: 2n });
  await network.connect([successor.port]);
  expect((await successor.install(next)).changes).toBe(0);
  expect(neighboursAt(successor, "Rome")).toBeGreaterThanOrEqual(2);
  expect(await successor.audit()).toBe(0);
  expect(await neighbourEntries(network, "Rome")).toEqual(expect.arrayContaining(known));
  await allFlow();
  await Promise.all(transfers.map(({ stop }) => stop()));
});

test("with the agent dead, known hosts find their gateway again, also through a failure", async () => {
  const { network, agent, hosts } = await runningSites(await sitesPlan([], via("Oslo Rome")));
  const { Oslo, Rome, Bern } = hosts;
  for (const family of [4, 6]) await Oslo.ping(ROME[family]);
  await agent.audit();
  await agent.close();

  await network.fail(["Oslo--Rome"]);
  await network.settle("Oslo--Rome");
  await forgetNeighbours(Oslo, Rome);
  for (const family of [4, 6]) await Oslo.ping(ROME[family]);
  expect(await Oslo.run("ip -6 neighbour show 2001:db8:1::1")).toContain("router REACHABLE");
  expect((await Bern.attempt(`ping -c 1 -w 1 ${ROME[4]}`)).code).toBe(1);
});

test("where the datapath cannot advertise, the agent answers, and an IPv6 host needs it to refill its cache", async () => {
  const plan = await sitesPlan();
  const [network, agent] = [await realNetwork(plan, { hosts: "ordinary" }), await startAgent()];
  await network.run(["ovs-appctl", "dpif/set-dp-features", "br0", "nd_ext", "false"]);
  await network.connect([agent.port]);
  await agent.install(plan);
  const Oslo = hostOn(network, "Oslo");
  await Oslo.ping(ROME[6]);
  await forgetNeighbours(Oslo);
  await Oslo.ping(ROME[6]);
  await agent.audit();
  expect(agent.eventsOf("refused")).toEqual([]);
  await agent.close();
  await Oslo.ping(ROME[6]);
  await forgetNeighbours(Oslo);
  expect((await Oslo.attempt(`ping -c 1 -w 1 ${ROME[6]}`)).code).toBe(1);
});

test("a host is followed when its MAC address changes in silence, and when its edge moves", async () => {
  const plan = await sitesPlan();
  const { network, agent, hosts } = await runningSites(plan, { neighbourRefreshMs: 500 });
  const { Oslo, Rome } = hosts;
  const deliversTo = (mac) =>
    expect
      .poll(async () =>
        (await neighbourEntries(network, "Rome")).filter((line) => /dst=(10.2.0|2001:db8:2:).10 /.test(line)),
      )
      .toEqual(Array(2).fill(expect.stringContaining(`${mac}->eth_dst`)));
  for (const family of [4, 6]) await Oslo.ping(ROME[family]);
  const unreachable = Oslo.attempt("ping -n -c 1 -w 30 -i 30 10.2.0.99");

  await Rome.run("ip link set eth0 address 02:00:00:00:00:aa");
  await deliversTo("02:00:00:00:00:aa");
  for (const family of [4, 6]) await Oslo.ping(ROME[family]);
  expect((await unreachable).output).toContain("From 10.2.0.1 icmp_seq=1 Destination Host Unreachable");

  await network.run(["ovs-vsctl", "set", "interface", "edge1", "ofport_request=101"]);
  const moved = await sitesPlan([], ({ network }) => network.switches[1].edges.forEach((edge) => (edge.port = 101)));
  await agent.install(moved);
  for (const family of [4, 6]) await Oslo.ping(ROME[family]);
  expect((await neighbourEntries(network, "Rome")).join()).not.toMatch(/output:100|in_port=100/);
});

test.each(["vlan", "mpls"])("VLANs and a router share a trunk, and %s labels carry the priority", async (labels) => {
  const plan = await sitesPlan([], (input) => {
    via("Oslo Bern Rome")(input);
    input.network.switches[1].edges.push(
      { prefix: "10.20.0.0/24", port: 100, vlan: 20, gateway: "10.20.0.1" },
      { prefix: "2001:db8:20::/64", port: 100, vlan: 20, gateway: "fe80::1" },
      { prefix: "172.16.0.0/24", port: 100, vlan: 30, gateway: "10.30.0.1", nextHop: "10.30.0.2" },
      { prefix: "2001:db8:30::/64", port: 100, vlan: 30, gateway: "fe80::1", nextHop: "fe80::2" },
    );
  });
  const { network, agent, hosts } = await runningSites(plan, { labels });
  for (const address of ["10.20.0.10", "172.16.0.10"]) await hosts.Oslo.ping(address, "-M do -s 1472");
  for (const address of ["2001:db8:20::10", "2001:db8:30::10"]) await hosts.Oslo.ping(address, "-M do -s 1452");
  expect(await hosts["Rome-2"].trace(ROME[4])).toEqual(["10.20.0.1", ROME[4]]);
  expect(await hosts["Rome-3"].ping("2001:db8:20::10")).toContain("ttl=63");
  expect(await agent.status()).toMatchObject({ flows: { up: 6 } });
  expect(await agent.audit()).toBe(0);

  // On the second circuit, so after the label has been swapped.
  const seen = await capturing((line) => network.start(line.split(" ")), "core2a", "-Q in");
  const priorities = () => seen().match(/(?<=length 34\d: .*\b(p|exp|tc) )\d/g) ?? [];
  for (const [dscp, priority] of [
    [46, 5],
    [10, 1],
    [0, 0],
    [56, 7],
  ]) {
    const before = priorities().length;
    await hosts.Oslo.ping(ROME[4], `-s 300 -Q ${dscp << 2}`);
    await hosts.Oslo.ping(ROME[6], `-s 280 -Q ${dscp << 2}`);
    await expect.poll(() => priorities().length).toBeGreaterThanOrEqual(before + 2);
    expect(new Set(priorities().slice(before))).toEqual(new Set([String(priority)]));
  }
});

test("a flood and a scan reach the agent only as a trickle, displace no host, and stop no flip", async () => {
  const plan = await sitesPlan([], ({ demands }) => demands.forEach((each) => (each.rateMbps = 10_500)));
  const { network, agent, hosts } = await runningSites(plan, { maxNeighbours: 16 });
  const { Oslo, Rome, Bern } = hosts;
  await Oslo.ping(ROME[4]);
  await Bern.ping(OSLO[4]);
  await network.run(["ovs-appctl", "vlog/set", "vconn:file:dbg"]);
  await network.run(["ovs-appctl", "vlog/disable-rate-limit", "vconn"]);

  const [fromMac, toMac] = [await Oslo.mac(), gatewayMacOf(wiringOf(plan).switchNamed("Oslo"))];
  const udp = (destination, ttl) => ({
    ...{ fromMac, toMac, ethType: 0x0800 },
    payload: ipBytes({ source: OSLO[4], destination, protocol: 17, ttl, payload: Buffer.alloc(8) }),
  });
  const madeUp = (at) => ({ address: `10.1.9.${at}`, mac: `02:00:00:00:09:${at.toString(16).padStart(2, "0")}` });
  const frames = Array.from({ length: 200 }, (_, at) => [
    question(madeUp(at), "10.1.0.1"),
    answer(madeUp(at), { address: "10.1.0.1", mac: toMac }),
    answer({ address: ROME[4], mac: fromMac }, { address: "10.1.0.1", mac: toMac }),
    udp(`10.2.9.${at}`, 64),
    udp(ROME[4], 1),
  ]).flat();
  const startMs = performance.now();
  const flood = Oslo.send(
    frames.map((frame) => frameBytes(frame)),
    8,
    4000,
  );
  await expect.poll(() => agent.eventsOf("crowded")).toMatchObject([{ switch: "Oslo", port: 100, limit: 16 }]);
  await network.fail(["Oslo--Rome"]);
  await agent.statusBecomes({ activeCase: "Oslo--Rome" });
  await Bern.ping("10.3.0.1");
  await flood;

  // Two meters of 200 a second, each with a burst of as many. The rest are probes and answers.
  const log = await network.run(["cat", `${network.folder}/ovs-vswitchd.log`]);
  const seconds = (performance.now() - startMs) / 1000;
  expect(log.match(/OFPT_PACKET_IN/g).length).toBeGreaterThan(200);
  expect(log.match(/OFPT_PACKET_IN/g).length).toBeLessThan(400 + 450 * seconds);
  expect(neighboursAt(agent, "Oslo")).toBeLessThanOrEqual(16);
  expect((await neighbourEntries(network, "Oslo")).join()).toContain(`nw_dst=${OSLO[4]} `);
  expect((await neighbourEntries(network, "Oslo")).join()).not.toContain(ROME[4]);
  await Rome.ping(OSLO[4]);
});
