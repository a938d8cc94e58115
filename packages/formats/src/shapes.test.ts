import { expect, test } from "vitest";
import { circuitsIn, outline, readTexts } from "../../../test/support/reading.ts";

const read = (text, options = {}) => readTexts(text, undefined, { defaultCapacityMbps: 9, ...options });

test.each([
  ["from to capacity\na b 10 Gbps\nb c 5", {}, ["a=b 10000", "b=c 5"]],
  ['Links from A to B\n# src dst bw\n"New York" b 5\n', {}, ["New York=b 5"]],
  [
    "A end      Z end   Speed   Notes\n--------   -----   -----\nNew York   b       5\nb          c               to do",
    {},
    ["New York=b 5", "b=c 9"],
  ],
  ["from to capacity\nOslo\tb 5", {}, ["Oslo=b 5"]],
  ["from\t\tto\tcapacity\nAmsterdam\tb\t\t5", {}, ["Amsterdam=b 5"]],
  ["```\nfrom,to,capacity,status\na,b,５,ｕｐ\n```", {}, ["a=b 5"]],
  ["from,to,capacity,Measured in,Kind,Phase\na,b,5,Gbps,one-way,live\nb,c,5,Gbps,two-way,retired", {}, ["a>b 5000"]],
  ["Model\nINTERFACES_TABLE,\nNode object name,Remote node object name\na,b\nb,a", {}, ["a=b 9"]],
  ["| from | to | capacity |\n|---|:--|---|\n| a | b | 5 |", {}, ["a=b 5"]],
  [
    "Von;Nach;Kapazität (Gbps)\na;b;5",
    { columns: { from: "von", to: "Nach", capacity: "Kapazität (Gbps)" } },
    ["a=b 5000"],
  ],
  ["from,to,capacity,leased\na,b,5,3", { columns: { speed: "leased" } }, ["a=b 3"]],
  ["# edges\n0 1 5\n1 2 6", { columns: { from: "1", to: "2", capacity: "3" } }, ["0=1 5", "1=2 6"]],
  ["x,y,z\n5,a,b", { columns: { from: "2", to: "3", capacity: "1" } }, ["a=b 5"]],
  ["graph { a -- b [weight=5] }", { columns: { capacity: "weight" } }, ["a=b 5"]],
  ['{"links": [{"u": "a", "v": "b"}]}', { columns: { from: "u", to: "v" } }, ["a=b 9"]],
  [
    '{"nodes": [{"name": "1"}, {"name": "0"}, {"name": "2"}], "links": [{"source": "1", "target": "2"}]}',
    {},
    ["1=2 9"],
  ],
  [
    '{"nodes": [{"id": 7, "name": "a"}, {"id": 8, "name": "b"}], "links": [{"source": "a", "target": "b"}]}',
    {},
    ["a=b 9"],
  ],
  ["ID,Termination A,Termination Z,Commit rate\n1,a,b,5000\n2,b,a,5 Gbps\n3,b,—,1", {}, ["a=b 5", "b=a 5000"]],
  ["side_a_device,side_a_type,side_b_device\na,dcim.interface,b\na,dcim.powerport,pdu", {}, ["a=b 9"]],
  ["from,to,status\na,b,Up\nb,c,planned\nc,d,\nd,a,Offline", {}, ["a=b 9", "c=d 9"]],
  [
    "from,to,status\na,b,Up\nb,c,planned\nc,d,amber\nd,a,red",
    { inService: ["Planned", "amber"] },
    ["a=b 9", "b=c 9", "c=d 9"],
  ],
  ["from,to,enabled,state\na,b,true,TX\nb,c,false,NY", {}, ["a=b 9"]],
  ["graph { d [status=offline]; a -- b; b -- c [LinkStatus=Planned]; a -- d }", {}, ["a=b 9"]],
])("%j with %j has the circuits %j", async (text, options, circuits) => {
  expect(circuitsIn(await read(text, options))).toEqual(circuits);
});

test.each([
  ["from to capacity\nNew York b 5\n", {}, "net:2: expected 3 cells"],
  ["Von,Nach,Kap\na,b,5", {}, "--columns from=X,to=Y"],
  ["Side A,Side Z,Commit rate\na,,5", {}, 'no row has both "Side A" and "Side Z"'],
  ["a1 b1 5\nb1 c1 5", {}, "--columns from=X,to=Y"],
  [
    "Von,Nach\nx,y",
    { columns: { from: "Von", to: "Nacht" } },
    'no column or attribute is named "Nacht" (did you mean "Nach"?)',
  ],
  ["from,to,size\na,b,5", { columns: { capacity: "sise" } }, 'named "sise" (did you mean "size"?)'],
  ["from,to\na,b", { columns: { form: "x" } }, 'unknown role "form" (did you mean "from"?)'],
  ["from,to,size\na,b,5", { defaultCapacityMbps: undefined }, '--columns capacity=HEADING takes it from "size"'],
  [
    "from,to,status\na,b,amber",
    {},
    'net:2: is status "amber" in service? List the statuses that are with --in-service',
  ],
  [
    "topology:\n  nodes: { a: {}, b: {} }\n  links:\n  - endpoints: [a, b]",
    {},
    "net:4: an endpoint must be NODE:INTERFACE",
  ],
  ["topology:\n  nodes: { a: {} }\n  links:\n  - endpoints: [a:1, c:1]", {}, 'net:4: no node has the id "c"'],
])("%j with %j is refused", (text, options, message) => expect(read(text, options)).rejects.toThrow(message));

test("one choice of columns serves the links and the demands", async () => {
  const columns = { from: ["Von", "Quelle"], to: ["Nach", "Ziel"], capacity: "Kap", rate: "Last" };
  expect(outline(await readTexts("Von,Nach,Kap\na,b,5", "Ziel,Quelle,Last\na,b,2", { columns })).demands).toEqual([
    "b>a 2",
  ]);
});

test("NetBox's table of cables joins devices, and its terminations are their interfaces", async () => {
  const { network } = await read("ID,Termination A,Termination B,Device A,Device B,Site A,Site B\n1,e1,e2,a,b,X,Y");
  expect(network.links[0]).toMatchObject({ from: "a", to: "b", fromInterface: "e1", toInterface: "e2" });
});

test("containerlab's long form of a link is read, and links that leave the lab are left out", async () => {
  const input = await read(`name: lab
topology:
  nodes:
    a: &router { kind: linux }
    b: *router
  links:
    - type: veth
      endpoints: [{ node: a, interface: e1 }, { node: b, interface: e2 }]
      vars: { capacity: 100G, srlg: duct }
    - endpoints: ["b:e3", "a:e3"]
    - endpoints: ["a:e4", "host:lab0"]
    - { type: dummy, endpoint: { node: b, interface: d0 } }`);
  expect(circuitsIn(input)).toEqual(["a=b 100000", "b=a 9"]);
  expect(input.network).toMatchObject({ name: "lab", protection: { risks: [{ name: "duct", circuits: ["a--b"] }] } });
  expect(input.network.links[1]).toMatchObject({ fromInterface: "e2", toInterface: "e1" });
  expect(input.notes).toContain("links that leave the lab, left out: 2");
});

test("pyNTM's circuit ids pair its interfaces, and its demands between two nodes add up", async () => {
  const input = await read(
    `INTERFACES_TABLE
node_object_name remote_node_object_name name cost capacity circuit_id rsvp_enabled
a b x 1 5 1
a b y 1 5 2 False
b a y 1 5 2
b a z 1 5 1

NODES_TABLE
name lon lat
c 0 0

DEMANDS_TABLE
source dest traffic name
a b 1 one
a b 2 two

RSVP_LSP_TABLE
source dest name
a b lsp`.replaceAll(" ", "\t"),
  );
  expect(outline(input)).toMatchObject({ switches: ["c", "a", "b"], demands: ["a>b 3"] });
  expect(input.network.links.map(({ toInterface }) => toInterface)).toEqual(["z", "x", "y", "y"]);
  expect(input.notes).toContain("pyNTM's RSVP LSPs are not used");
});

test("a TOTEM domain lists directions, in kbit/s", async () => {
  const link = (from, to) => `<link><from node="${from}"/><to node="${to}"/><bw>5000</bw></link>`;
  const nodes = '<nodes><node id="1"/><node id="2"/></nodes>';
  const input = await read(`<domain><topology>${nodes}<links>${link(1, 2)}${link(2, 1)}</links></topology></domain>`);
  expect(circuitsIn(input)).toEqual(["1=2 5"]);
});

test("a list of demands beside node-link's links names nodes by id", async () => {
  const input =
    await read(`{"nodes": [{"id": 0, "name": "a"}, {"id": 1, "name": "b"}], "links": [{"source": 0, "target": 1}],
    "demands": [{"source": 1, "target": 0, "value": 5}]}`);
  expect(outline(input).demands).toEqual(["b>a 5"]);
});
