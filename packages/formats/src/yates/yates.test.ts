import { expect, test } from "vitest";
import { outline, readTexts } from "../../../../test/support/reading.ts";
import { scratch } from "../../../../test/support/scratch.ts";
import { readNetwork } from "../read-network.ts";

const DOT = `/* two sites */ strict digraph net {
  s1 [type=switch, label="drawn"]; s2 [type=switch];
  subgraph hosts { node [type=host]; h1; h2 }
  edge [capacity="1Gbps"];
  s1 -> s2 [src_port=1, dst_port=1];
  s2 -> s1 [capacity="2Gbps"];
  s1 -> s2 [cost=4];
  h1 -> s1 -> h1; h2 -> s2;
}`;
const MATRICES = "1e6 2e6 0.0 0.0\n\n0 500e+6 7e6 0\n";

function read(options = {}, hosts = "h2\nh1\n") {
  const file = scratch();
  if (hosts) file("net.hosts", hosts);
  return readNetwork(file("net.dot", DOT), { demandsFile: file("demands", MATRICES), ...options });
}

test("hosts become their switches, in the order of the hosts file", async () => {
  const input = await read();
  expect(outline(input)).toEqual({
    switches: ["s1", "s2"],
    links: ["s1>s2 1000 s1--s2", "s2>s1 2000 s1--s2"],
    demands: ["s2>s1 2"],
  });
  expect(input.notes.join()).toMatch(/2 matrices.*--matrix 0 was taken.*bit\/s.*itself, dropped: 1/);
});

test("another matrix and another hosts file can be chosen", async () => {
  const input = await read({ matrix: 1, hostsFile: scratch()("order", "h1\r\nh2") });
  expect(outline(input).demands).toEqual(["s1>s2 500", "s2>s1 7"]);
});

test.each([
  [{ matrix: 2 }, undefined, "there is no --matrix 2; the file has 2 matrices, numbered 0 to 1"],
  [{}, "", "net.hosts: not found; give --hosts FILE"],
  [{}, "h1\nhh2", 'net.hosts:2: unknown host "hh2" (did you mean "h2"?)'],
  [{}, "h1", "demands:1: a YATES matrix of 1 hosts has 1 values on a line, not 4"],
])("%j with the hosts %j is refused", (options, hosts, message) =>
  expect(read(options, hosts)).rejects.toThrow(message),
);

test("a host on two switches is refused only by a matrix that names it", async () => {
  const dot = "digraph { h [type=host]\n h -> a\n h -> b\n a -> b [bw=5] }";
  const read = (hosts) => readTexts(dot, "0 1e6 0 0", { hostsFile: scratch()("order", hosts) });
  await expect(read("h\nb")).rejects.toThrow('net:3: host "h" is on two switches');
  expect(outline(await read("a\nb")).demands).toEqual(["a>b 1"]);
});

test("a plain graph has two-way links, and keeps parallel ones", async () => {
  const input = await readTexts("graph { edge [bw=5]; a -- b -- c; a -- b }", "0 1e6 0 0 0 0 0 0 0");
  expect(new Set(input.network.links.map(({ circuit }) => circuit))).toEqual(new Set(["a--b", "b--c", "a--b#2"]));
  expect([input.network.links.length, outline(input).demands]).toEqual([6, ["a>b 1"]]);
});

test.each([
  ["digraph {\n a -> ;\n}", 'net:2: not valid DOT: unexpected ";"'],
  ["digraph {\n a -> b", "net:2: not valid DOT: it is cut short"],
])("%j is refused", (text, message) => expect(readTexts(text)).rejects.toThrow(message));
