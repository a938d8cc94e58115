import fc from "fast-check";
import { expect, test } from "vitest";
import { Findings } from "./findings.ts";
import { Prober } from "./prober.ts";
import { surveyedNetwork } from "./surveyed-network.ts";

/** From text such as "a1". */
const at = ([datapathId, port]) => ({ datapathId, port: Number(port) });
const link = (from, to) => {
  const end = (text) => ({ switch: { datapathId: text[0] }, port: Number(text[1]) });
  return { circuit: `${from}-${to}`, from: end(from), to: end(to) };
};

test("a probe counts only with its own prober and for a few seconds, and no change to it names another port", () => {
  const prober = new Prober();
  const frame = prober.frameFrom(at("a1"), 1000);
  const read = { from: at("a1"), sentMs: 1000 };
  expect([prober.read(frame, 2000), prober.read(frame, 7000), new Prober().read(frame, 2000)]).toEqual([
    read,
    undefined,
    undefined,
  ]);
  const property = fc.property(fc.noBias(fc.nat(frame.length - 1)), fc.nat(255), (place, value) => {
    const changed = Buffer.from(frame);
    changed[place] = value;
    expect(prober.read(changed, 2000) ?? read).toEqual(read);
  });
  fc.assert(property, { seed: 15, numRuns: 500 });
});

test("a circuit is miscabled from a wrong probe until a right one that was sent well after it", () => {
  const findings = new Findings(3000);
  const wrong = () => findings.wrongEnds.map(({ circuit }) => circuit);
  findings.expect([link("a1", "b1"), link("a2", "c1"), link("b2", "c2")]);
  findings.arrived(at("a1"), at("c1"), 0);
  findings.arrived(at("a1"), at("b1"), 0);
  expect(wrong()).toEqual(["a1-b1", "a2-c1"]);
  findings.arrived(at("a1"), at("b1"), 4000);
  expect(wrong()).toEqual(["a2-c1"]);
  // The network file is changed to say what is there.
  findings.expect([link("a1", "c1")]);
  expect([wrong(), findings.isInDoubt("a1-c1")]).toEqual([[], true]);
  for (let tries = 0; tries < 8; tries++) findings.tried("a1-c1");
  expect([wrong(), findings.isInDoubt("a1-c1")]).toEqual([[], false]);
});

test("a survey keeps parallel circuits apart, and says why it leaves out each other cable", () => {
  const ports = (speedMbps) =>
    [1, 2, 3, 4, 5, 6].map((number) => ({ number, name: `eth${number}`, isLive: true, speedMbps }));
  const switches = [
    { datapathId: "a", bridge: "wan", ports: ports(10_000) },
    { datapathId: "b", bridge: "wan", ports: ports(1000) },
    { datapathId: "c", bridge: "rome", ports: ports() },
  ];
  const bothWays = ["a1 b1", "a2 b2", "c1 c2", "a3 b3", "a3 c3"].flatMap((text) => [
    text,
    text.split(" ").reverse().join(" "),
  ]);
  const sightings = [...bothWays, "a4 c4"].map((text) => ({ from: at(text), to: at(text.slice(3)) }));
  const { network, notes } = surveyedNetwork({ switches, sightings });
  expect(network.switches.map(({ name }) => name)).toEqual(["sa", "sb", "rome"]);
  expect(network.links.map(({ circuit, capacityMbps }) => `${circuit} ${capacityMbps}`)).toEqual([
    "sa--sb 1000",
    "sa--sb 1000",
    "sa--sb#2 1000",
    "sa--sb#2 1000",
  ]);
  expect(notes.filter((note) => note.startsWith("left out")).map((note) => note.slice(24))).toEqual([
    "port 3 of sa to port 3 of sb: they share their wire with other ports",
    "port 3 of sa to port 3 of rome: they share their wire with other ports",
    "port 4 of sa to port 4 of rome: probes pass only that way",
    "port 1 of rome to port 2 of rome: they are on one switch",
  ]);
});

test("a survey invents no capacity for a circuit whose ports state no speed", () => {
  const switches = ["a", "b"].map((datapathId) => ({ datapathId, ports: [{ number: 1, name: "gre0", isLive: true }] }));
  const sightings = ["a1 b1", "b1 a1"].map((text) => ({ from: at(text), to: at(text.slice(3)) }));
  const capacityWith = (given) => surveyedNetwork({ switches, sightings }, given).network.links[0].capacityMbps;
  expect([capacityWith(), capacityWith(200)]).toEqual([0, 200]);
});
