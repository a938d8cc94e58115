import { execFileSync } from "node:child_process";
import { readNetwork } from "@sentinel/formats";
import { expect, test } from "vitest";
import { inRepository } from "../../../../test/support/planning.ts";
import { setupOf, underlayMtu } from "./script.ts";

const { network: stored } = await readNetwork(inRepository("test/stored/network-v1-gateways.yaml"));

function setUp(change, options = {}) {
  const network = structuredClone(stored);
  change(network, network.switches[0]);
  return setupOf(network, network.switches[0].name, { bridge: "wan", ...options });
}

test("whatever a name holds, the shell hands it to ovs-vsctl as one word and runs nothing else", () => {
  const [name, key] = ["a b'\"$(echo x);`echo y`\\", "/etc/it's a key"];
  const { lines } = setUp(
    ({ links }) =>
      links
        .slice(0, 2)
        .forEach((link) => Object.assign(link, { fromInterface: name, toInterface: name, circuit: name })),
    { tls: { key, cert: "/c", ca: "/a" } },
  );
  const script = ["ovs-vsctl() { printf '<%s>' \"$@\"; }", ...lines].join("\n");
  const words = execFileSync("bash", ["-e"], { input: script, encoding: "utf8" });
  expect(words).toMatch(/^(<[^<>]*>)+$/);
  expect(words).toContain(`<add-port><wan><${name}><--><set><interface><${name}><ofport_request=1>`);
  expect(words).toContain(`<set-ssl><${key}></c></a>`);
});

test("a tunnel has BFD even where plain circuits have none", () => {
  const text = setUp(() => undefined, { hasBfd: () => false }).lines.join("\n");
  expect(text).toContain("interface eth1 bfd:enable=false");
  expect(text).toContain("interface wan-2 bfd:enable=true");
  expect(text).toContain("type=vxlan options:remote_ip=198.51.100.1 options:local_ip=192.0.2.1 options:key=7");
});

test.each([
  [{ kind: "geneve", remote: "192.0.2.1" }, 1554],
  [{ kind: "vxlan", remote: "2001:db8::1" }, 1574],
  [{ kind: "gre", remote: "192.0.2.1" }, 1542],
  [{ kind: "gre", remote: "192.0.2.1", key: 1 }, 1546],
])("%o needs an underlay MTU of %i", (tunnel, mtu) => expect(underlayMtu(tunnel)).toBe(mtu));

test.each([
  [(_, oslo) => delete oslo.datapathId, "switch Oslo has no datapathId"],
  [({ links }) => (links[0].fromPort = 65_280), "those of Open vSwitch end at 65279"],
  [({ links }) => delete links[0].fromInterface, "circuit Oslo--Rome at switch Oslo has no interface"],
  [(_, { edges }) => (edges[0].interface = "--"), "which ovs-vsctl takes for an option"],
  [(_, { edges }) => (edges[1].interface = "eth9"), "a port is one interface"],
  [({ links }) => delete links[2].encapsulation.toAddress, "its far end has no address"],
  [({ links }) => links.push({ ...links[2], circuit: "twin", fromPort: 3 }), "give each its own key"],
  [() => undefined, '"switch.key" must be an absolute path', { tls: { key: "switch.key", cert: "/c", ca: "/a" } }],
  [() => undefined, "give the bridge another name", { bridge: "eth0" }],
  [() => undefined, "a bridge's name has up to 15", { bridge: "-x" }],
])("what a switch would not take is refused: %#", (change, message, options) => {
  expect(() => setUp(change, options)).toThrow(message);
});
