// Each fault is shown with the setting taken out of what `sentinel setup` prints, and then shown to be gone.
import { setTimeout as sleep } from "node:timers/promises";
import { writeNetwork, writePlan } from "@sentinel/formats";
import { frameBytes, ipBytes, question } from "@sentinel/openflow";
import { expect, test } from "vitest";
import { certificates } from "../support/certificates.ts";
import { COMMAND, sentinel } from "../support/command.ts";
import { realNetwork } from "../support/real-network.ts";
import { scratch } from "../support/scratch.ts";
import { capturing, ROME, runningSites, sitesPlan } from "../support/sites.ts";

/** Runs what the command prints for one of the lab's switches. */
async function setUp(network, name, ...options) {
  const file = scratch()("network.yaml");
  const links = network.network.links.map((link) => ({ ...link, capacityMbps: 1 }));
  await writeNetwork({ ...network.network, links }, [], file);
  const { status, stdout, stderr } = sentinel(
    "setup",
    file,
    "--switch",
    name,
    "--bridge",
    network.bridgeOf(name),
    ...options,
  );
  expect(status, stderr).toBe(0);
  await network.run(["sh", "-e"], [stdout]);
}

const vsctl = (network, line) => network.run(["ovs-vsctl", ...line.split(" ")]);

test("the printed script builds a switch that connects over TLS, and a second run disturbs nothing", async () => {
  const plan = await sitesPlan();
  const network = await realNetwork(plan, { hosts: false });
  const file = scratch();
  const [ours, oslo] = certificates(file, "authority", "agent", "0000000000000001");
  await writePlan(plan, file("plan.json"));
  await network.run(["ip", "link", "set", "lo", "up"]);
  const tls = ({ paths }) => ["--tls-key", paths.key, "--tls-cert", paths.cert, "--tls-ca", paths.ca];
  const agent = network.start([
    process.execPath,
    COMMAND,
    "agent",
    file("plan.json"),
    ...tls(ours),
    "--tls-check-id",
    "--connect-timeout",
    "0",
  ]);
  let log = "";
  agent.stdout.on("data", (text) => (log += text));

  const datapathType = (await vsctl(network, "get bridge br0 datapath_type")).trim();
  const options = ["--agent", "127.0.0.1:6653", ...tls(oslo), "--datapath-type", datapathType, "--no-bfd"];
  await vsctl(network, "del-br br0");
  await setUp(network, "Oslo", ...options);
  await expect.poll(() => log).toContain("1 of 3 switches in sync");
  const before = await network.dump("Oslo");
  await setUp(network, "Oslo", ...options);
  expect(await network.dump("Oslo")).toEqual(before);

  // The bridges of one Open vSwitch share a certificate, and this one names Oslo.
  await setUp(network, "Rome", ...options);
  await expect.poll(() => log).toContain("its certificate does not name its datapath id, 0000000000000002");
  expect(log).not.toContain("disconnected");
  expect(log.match(/repaired/g)).toHaveLength(1);
});

test("an ARP frame from the agent's address is not flooded", async () => {
  const { network, hosts } = await runningSites(await sitesPlan());
  const seen = await capturing((line) => network.start(line.split(" ")), "core0a", "arp");
  // Only Oslo has in-band control, so the frame goes no further than the next switch. On all three it would circle.
  await network.run(
    ["ip", "-batch", "-"],
    [
      "link add mgmt type veth peer name mgmtx",
      "link set mgmtx up",
      "link set mgmt up",
      "address add 192.0.2.2/24 dev mgmt",
    ],
  );
  await vsctl(network, "set-controller br0 tcp:192.0.2.10:6653 -- remove bridge br0 other-config disable-in-band");
  const hiddenRules = () => network.run(["ovs-appctl", "bridge/dump-flows", "br0"]);
  const sendArpFor = (address) =>
    hosts.Oslo.send([frameBytes(question({ address: "192.0.2.10", mac: "02:00:00:00:00:10" }, address))]);
  await expect.poll(hiddenRules).toMatch(/arp_spa=192.0.2.10.*NORMAL/);
  await network.settle();
  await sendArpFor("192.0.2.77");
  await expect.poll(seen).toContain("192.0.2.77");

  await setUp(network, "Oslo", "--agent", "192.0.2.10:6653", "--insecure", "--no-bfd");
  expect(await hiddenRules()).not.toContain("NORMAL");
  await network.settle();
  await sendArpFor("192.0.2.78");
  await sleep(300);
  expect(seen()).not.toContain("192.0.2.78");
});

test("a customer's BFD crosses the WAN, and leaves the circuit's own alone", async () => {
  const plan = await sitesPlan([], (input) => (input.demands = []));
  const bfd = { circuits: ["Oslo--Rome"], intervalMs: 1000 };
  const { network, agent, hosts } = await runningSites(plan, {}, { bfd });
  await hosts.Oslo.ping(ROME[4]);
  const seen = await capturing(hosts.Rome.start, "eth0", "udp port 3784");
  const toMac = /lladdr (\S+)/.exec(await hosts.Oslo.run("ip neighbour show 10.1.0.1"))[1];
  // In the state Down, from a router whose session is yet to start.
  const hello = Buffer.from("c0000ec800200000" + "2040031800000001" + "00000000000f4240000f424000000000", "hex");
  const payload = ipBytes({ source: "10.1.0.10", destination: ROME[4], protocol: 17, ttl: 255, payload: hello });
  const sayHello = async () =>
    hosts.Oslo.send([frameBytes({ fromMac: await hosts.Oslo.mac(), toMac, ethType: 0x0800, payload })], 3, 20);

  await sayHello();
  await expect.poll(() => seen().match(/\.3784:/g)?.length).toBe(3);
  expect(agent.eventsOf("circuit")).toEqual([]);

  await vsctl(network, "remove interface core0b bfd bfd_remote_dst_mac");
  await network.settle();
  await sayHello();
  await sleep(300);
  expect(seen().match(/\.3784:/g)).toHaveLength(3);
});

test("a tunnel looks down only by BFD, and needs every byte of the MTU that is stated", async () => {
  const plan = await sitesPlan(["vxlan"], (input) => (input.demands = []));
  const { network, agent, hosts } = await runningSites(plan);
  await hosts.Oslo.ping(ROME[4], "-M do -s 1472");
  expect(await network.run(["ip", "link", "show", "core0a"])).toContain("mtu 1554");
  await network.run(["ip", "-batch", "-"], ["link set core0a mtu 1553", "link set core0b mtu 1553"]);
  await hosts.Oslo.ping(ROME[4], "-M do -s 1471");
  expect((await hosts.Oslo.attempt(`ping -c 1 -w 1 -M do -s 1472 ${ROME[4]}`)).code).toBe(1);

  await network.fail(["Oslo--Rome"]);
  await agent.statusBecomes({ downCircuits: ["Oslo--Rome"] });
  await vsctl(network, "set interface core0at bfd:enable=false -- set interface core0bt bfd:enable=false");
  await agent.statusBecomes({ downCircuits: [] });
  await setUp(network, "Oslo", "--no-bfd");
  await agent.statusBecomes({ downCircuits: ["Oslo--Rome"] });
});
