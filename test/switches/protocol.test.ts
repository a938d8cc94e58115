// The OpenFlow package against Open vSwitch.
import { listen } from "@sentinel/openflow";
import { expect, onTestFinished, test } from "vitest";
import { demand, networkOf } from "../support/networks.ts";
import { realNetwork } from "../support/real-network.ts";
import { anyEntry, anyGroup, samples } from "../support/rule-arbitraries.ts";
import { wiredPlan } from "../support/wired-plans.ts";

const entry = (priority, actions = []) => ({ table: 0, priority, cookie: 1n, match: {}, actions });
const add = (rule) => ("table" in rule ? { type: "addEntry", entry: rule } : { type: "addGroup", group: rule });

/** A connection to switch a from each of several controllers. */
async function connections(count = 1) {
  const pair = networkOf("a-b");
  const network = await realNetwork(await wiredPlan({ network: pair, demands: [demand(pair, "a", "b", 1)] }), {
    hosts: false,
  });
  const found = [];
  const servers = await Promise.all(
    Array.from({ length: count }, (_, at) =>
      listen({ port: 0 }, { onSwitch: (each) => each.datapathId.endsWith("1") && (found[at] = each) }),
    ),
  );
  onTestFinished(() => Promise.all(servers.map((server) => server.close())));
  await network.connect(servers.map(({ port }) => port));
  await expect.poll(() => found.filter(Boolean).length).toBe(count);
  return [network, ...found];
}

test("random entries and groups come back as they went in, over many replies, and can be deleted", async () => {
  const [, connection] = await connections();
  const entries = samples(anyEntry, 3000).map((each, priority) => ({ ...each, priority }));
  const groups = samples(anyGroup, 1500).map((each, id) => ({ ...each, id }));
  await connection.applyTogether([...groups, ...entries].map(add));
  expect((await connection.readEntries()).sort((a, b) => a.priority - b.priority)).toEqual(entries);
  expect((await connection.readGroups()).sort((a, b) => a.id - b.id)).toEqual(groups);

  await connection.apply([
    ...entries.map((entry) => ({ type: "deleteEntry", entry })),
    ...groups.map((group) => ({ type: "deleteGroup", group })),
  ]);
  expect([await connection.readEntries(), await connection.readGroups()]).toEqual([[], []]);
});

test("an entry with parts that the codec has no name for can be read and deleted", async () => {
  const [network, connection] = await connections();
  await network.ofctl(
    "add-flow",
    "a",
    "tcp,tp_dst=80,nw_dst=10.0.0.1/255.0.0.255,reg0=5,actions=set_queue:1,write_actions(output:1)",
  );
  const [found] = await connection.readEntries();
  expect(found).toMatchObject({ actions: [{ type: "other" }], otherInstructions: expect.any(String) });
  await connection.apply([{ type: "deleteEntry", entry: found }]);
  expect(await network.dump("a")).toEqual([]);
});

test("an error is tied to the change that caused it", async () => {
  const [, connection] = await connections();
  const bad = add(entry(2, [{ type: "group", groupId: 404 }]));
  const [refused, unrelated] = await Promise.allSettled([
    connection.apply([add(entry(1)), bad, add(entry(3))]),
    connection.apply([add(entry(4))]),
  ]);
  expect(refused.reason).toMatchObject({ name: "RefusedError", code: "OFPBAC_BAD_OUT_GROUP", request: bad });
  expect(unrelated.status).toBe("fulfilled");
  expect(await connection.readEntries()).toHaveLength(3);
});

test.each([
  ["when it is added", { ...entry(2), table: 9, gotoTable: 3 }, "OFPBIC_BAD_TABLE_ID"],
  ["at the commit", entry(2, [{ type: "group", groupId: 404 }]), "OFPBAC_BAD_OUT_GROUP"],
])("a bundle with a change that is refused %s leaves nothing behind", async (_, bad, code) => {
  const [network, connection] = await connections();
  const changes = [{ id: 1, type: "select", buckets: [] }, entry(1), bad, entry(3)].map(add);
  await expect(connection.applyTogether(changes)).rejects.toMatchObject({ code, request: changes[2] });
  expect(await network.dump("a")).toEqual([]);
  await connection.applyTogether([add(entry(1))]);
  expect(await network.dump("a")).toHaveLength(1);
});

test("a later master fences the earlier one off, which still hears about ports", async () => {
  const [network, first, second] = await connections(2);
  expect(await first.requestRole("master", 5n)).toEqual({ role: "master", generationId: 5n });
  await second.requestRole("master", 6n);
  await expect(first.apply([add(entry(1))])).rejects.toMatchObject({ code: "OFPBRC_IS_SLAVE" });
  await expect(first.requestRole("master", 5n)).rejects.toMatchObject({ code: "OFPRRFC_STALE" });
  await second.apply([add(entry(1))]);

  expect(first.ports.get(1).isLive).toBe(true);
  await network.fail(["a--b"]);
  await expect.poll(() => first.ports.get(1).isLive).toBe(false);
});
