import { sharedInts } from "@sentinel/model";
import { expect, test } from "vitest";
import { LaneKeeper, LANES } from "./lanes.ts";

const [ROUTINE, URGENT] = [false, true];

function threads() {
  const state = sharedInts(1);
  const both = LANES.map((lane) => new LaneKeeper(state, lane));
  const whoServes = (isUrgent) => LANES.filter((_, at) => both[at].serves(isUrgent));
  return { first: both[0], second: both[1], servers: () => [ROUTINE, URGENT].flatMap(whoServes) };
}

test("idle threads swap lanes for a failure, and swap back for a routine change", () => {
  const { first, second, servers } = threads();
  expect(servers()).toEqual(["routine", "urgent"]);
  expect([second.makeWayFor(URGENT), first.makeWayFor(URGENT)]).toEqual([true, false]);
  expect(servers()).toEqual(["urgent", "routine"]);
  expect(first.makeWayFor(ROUTINE)).toBe(true);
  expect(servers()).toEqual(["routine", "urgent"]);
});

test.each([
  ["a routine plan", ROUTINE, ["routine", "urgent"]],
  ["an urgent plan", URGENT, ["urgent", "routine"]],
])("a thread with %s under way is not given the other lane", async (_, isUrgent, expected) => {
  const { first, second, servers } = threads();
  first.makeWayFor(isUrgent);
  const failing = first.ifServed(isUrgent, async () => {
    second.makeWayFor(!isUrgent);
    throw new Error(servers().join());
  });
  await expect(failing).rejects.toThrow(expected.join());
  expect(second.makeWayFor(!isUrgent)).toBe(true);
});

test("a thread leaves the other lane's work alone", async () => {
  const { first } = threads();
  expect(await first.ifServed(URGENT, () => expect.unreachable())).toBe(false);
  expect(first.makeWayFor(URGENT)).toBe(true);
});
