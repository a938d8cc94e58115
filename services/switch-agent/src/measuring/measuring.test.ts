import { describe, expect, test } from "vitest";
import { DemandTally } from "./demand-tally.ts";
import { LinkMeter } from "./link-meter.ts";
import { Poller } from "./poller.ts";

const BYTES_A_SECOND = 125_000;
const PACE = { intervalMs: 10_000, measureMs: 5000 };

/** At that second, of counters that have each run at 1 Mbit/s for the given seconds. */
const reading = (second, counters, lateMs = 0) => ({
  askedMs: 1000 * second,
  answeredMs: 1000 * second + lateMs,
  counters: new Map(
    Object.entries(counters).map(([key, seconds]) => {
      const { ran = seconds, age = seconds } = typeof seconds === "object" ? seconds : {};
      return [
        Number(key) || key,
        { egress: key[0], bytes: ran * BYTES_A_SECOND, ageMs: age === null ? undefined : 1000 * age },
      ];
    }),
  ),
});

/** The rate from a to b in an interval. A step is a reading, undefined for a bad one, or "failure". */
function rateAfter(steps) {
  const tally = new DemandTally(PACE);
  for (const step of steps)
    if (step === "failure") tally.interrupt();
    else tally.add("a", step);
  return tally.takeRates().get("a")?.get("b");
}

const steady = (...seconds) => seconds.map((second) => reading(second, { b: 100 + second }));
/** The counter has missed or gained this many seconds of traffic. */
const offBy = (extra, ...seconds) =>
  seconds.map((second) => reading(second, { b: { ran: 100 + second + extra, age: 100 + second } }));

const hung = reading(4, { b: { ran: 104, age: 108 } }, 4000);

describe("a flow's rate", () => {
  test.each([
    ["all readings are good", steady(0, 5, 10)],
    ["an answer is somewhat late", [...steady(0, 5), reading(9, { b: 110 }, 1000)]],
    ["a switch hangs, and has yet to bring its counter up to date", [...steady(0, 3), hung, ...steady(10, 13)]],
    ["the counter is cleared", [...steady(0, 4), ...offBy(-105, 6, 10)]],
    ["the entry is made anew", [...steady(0, 4), reading(6, { b: 1 }), reading(10, { b: 5 })]],
    [
      "a young entry is made anew, and has passed its old count",
      [reading(0, { b: 1 }), reading(4, { b: 2 }), reading(10, { b: 8 })],
    ],
    ["hosts fall silent in a failure", [...steady(0, 4), "failure", ...offBy(-2, 6, 10)]],
    ["hosts catch up after a failure", [...steady(0, 4), undefined, ...offBy(50, 6, 10)]],
    ["the switch keeps no ages", [0, 5, 10].map((second) => reading(second, { b: { ran: second, age: null } }))],
  ])("is right when %s", (_, steps) => expect(rateAfter(steps)).toBeCloseTo(1, 9));

  test.each([
    ["there is one reading", steady(0)],
    ["good readings cover little of the interval", [...steady(0, 2), "failure", ...steady(8, 10)]],
    ["the switch was away for some rounds", [...steady(0), ...offBy(-13, 14)]],
    ["the counter is cleared at every reading", [...steady(0), ...offBy(-104, 5), ...offBy(-109.5, 10)]],
    ["one of the egress's prefixes is new", [reading(0, { b: 1 }), reading(10, { b: 11, b2: 1 })]],
  ])("is missing, not 0, when %s", (_, steps) => expect(rateAfter(steps)).toBeUndefined());

  test("is the sum over the prefixes of its egress, and 0 for a flow that is idle", () => {
    const tally = new DemandTally(PACE);
    for (const second of [0, 5, 10])
      tally.add("a", reading(second, { b: second, b2: second, c: { ran: 7, age: second } }));
    expect(Object.fromEntries(tally.takeRates().get("a"))).toEqual({ b: 2, c: 0 });
  });

  test("begins anew with each interval, from the last reading of the one before", () => {
    const tally = new DemandTally(PACE);
    for (const step of steady(0, 10)) tally.add("a", step);
    tally.takeRates();
    tally.add("a", offBy(20, 20)[0]);
    expect(tally.takeRates().get("a").get("b")).toBe(3);
  });
});

describe("a link's load", () => {
  const link = { circuit: "a--b", from: "a", to: "b", fromPort: 1, capacityMbps: 2 };
  function meterAfter(...readings) {
    const meter = new LinkMeter();
    for (const each of readings) meter.add("a", each);
    meter.endRound(readings.at(-1).askedMs);
    return meter;
  }

  test.each([
    [1.1, 1, false],
    [0.7, 1, true],
    [1.5, 1, true],
    [1.5, 1.5, false],
  ])("of 1 Mbit/s, planned at %f with a headroom of %f, is apart: %s", (plannedMbps, headroom, apart) => {
    const load = meterAfter(reading(0, { 1: 50 }), reading(1, { 1: 51 })).loadOf(link, plannedMbps, headroom);
    expect(load).toMatchObject({ measuredMbps: 1, stale: false, apart });
  });

  test("on a tunnel circuit is what the far end has received", () => {
    const meter = meterAfter(reading(0, { 1: 50 }), reading(1, { 1: 51 }));
    for (const second of [0, 1]) {
      const counter = { bytes: 0, receivedBytes: (second * BYTES_A_SECOND) / 2, ageMs: 1000 * second };
      meter.add("b", { ...reading(second, {}), counters: new Map([[4, counter]]) });
    }
    const tunnel = { ...link, toPort: 4, encapsulation: { kind: "vxlan" } };
    expect(meter.loadOf(tunnel, 0.5)).toMatchObject({ measuredMbps: 0.5, apart: false });
  });

  test("is unknown at first, and stale after a reset or a round with no answer", () => {
    const readings = [reading(0, { 1: 50 }), reading(1, { 1: 51 }), reading(2, { 1: 0.1 })];
    expect(meterAfter(readings[0]).loadOf(link, 2)).toMatchObject({ measuredMbps: undefined, apart: false });
    const silent = meterAfter(...readings.slice(0, 2));
    silent.endRound(2000);
    for (const meter of [meterAfter(...readings), silent])
      expect(meter.loadOf(link, 2)).toMatchObject({ measuredMbps: 1, stale: true, apart: false });
  });
});

describe("a round of polling", () => {
  const pollerFor = (periodMs) => new Poller(periodMs, new AbortController().signal);

  test("goes on past a switch that does not answer, and does not ask that one again", async () => {
    const [poller, switches, asked] = [pollerFor(100), [{ isSilent: true }, {}], []];
    const ask = (each) => (asked.push(switches.indexOf(each)), new Promise((answer) => each.isSilent || answer()));
    for (const _ of [1, 2]) await poller.round(switches, ask);
    expect(asked).toEqual([0, 1, 1]);
  });

  test("asks no further switch while it gives way to a flip", async () => {
    const [poller, events] = [pollerFor(100), []];
    await poller.round([{}, {}], async () => {
      if (events.push("asked") > 1) return;
      poller.giveWay();
      setTimeout(() => events.push("flip confirmed"), 50);
    });
    expect(events).toEqual(["asked", "flip confirmed", "asked"]);
  });
});
