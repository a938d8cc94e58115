import { expect, test } from "vitest";
import { NeighbourTable } from "./neighbour-table.ts";

const host = (number, mac = `02:00:00:00:00:0${number}`) => ({ port: 100, address: `10.1.0.${number}`, mac });

function tableOf(maxNeighbours) {
  const [changes, full] = [[], []];
  const table = new NeighbourTable(
    { maxNeighbours },
    { onChange: (...change) => changes.push(change), onFull: (segment) => full.push(segment.port) },
  );
  /** The questions that it puts in that time, as "second:one" or "second:all". */
  const run = (seconds, isReachable = true) =>
    Array.from({ length: seconds + 1 }, (_, second) =>
      table.takeDue(1000 * second, () => isReachable).map(({ askAll }) => `${second}:${askAll ? "all" : "one"}`),
    ).flat();
  return { table, changes, full, run };
}

test("a full segment turns volunteers away, and makes room for a wanted host only among those that never answered", () => {
  const { table, full } = tableOf(2);
  table.hear(host(1), true, "wanted", 0);
  for (const number of [2, 3, 4]) table.hear(host(number), false, "volunteer", 0);
  expect(table.all).toEqual([host(1), host(2)]);
  for (const number of [5, 6]) table.hear(host(number), true, "wanted", 0);
  table.hear(host(7), true, "nextHop", 0);
  table.hear({ ...host(8), vlan: 20 }, false, "volunteer", 0);
  expect(table.all).toEqual([host(1), host(5), host(7), { ...host(8), vlan: 20 }]);
  expect(full).toEqual([100]);
});

test("what is overheard changes a known host, and adds none", () => {
  const { table, changes } = tableOf();
  const moved = host(1, "02:00:00:00:00:ff");
  table.hear(host(1), true, "wanted", 0);
  for (const each of [host(1), moved, host(2)]) table.hear(each, false, undefined, 0);
  expect(changes).toEqual([
    [undefined, host(1)],
    [host(1), moved],
  ]);
});

test("a sender that never answers goes in seconds, and a host that has fallen silent in ten minutes", () => {
  const [madeUp, silent, unplugged] = [tableOf(), tableOf(), tableOf()];
  madeUp.table.hear(host(1), false, "volunteer", 0);
  expect([madeUp.run(4), madeUp.table.size]).toEqual([["1:one", "2:all", "3:all"], 0]);

  for (const { table } of [silent, unplugged]) table.hear(host(1), true, "wanted", 0);
  expect(silent.run(600).slice(0, 4)).toEqual(["30:one", "31:all", "32:all", "62:all"]);
  expect(silent.table.size).toBe(1);
  silent.run(700);
  expect(silent.changes.at(-1)).toEqual([host(1), undefined]);
  expect([unplugged.run(700, false), unplugged.table.size]).toEqual([[], 1]);
});
