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

test("a full segment says so once, and still takes a next hop", () => {
  const { table, full } = tableOf(2);
  for (const number of [1, 2, 3, 4]) table.add(host(number), false, 0);
  table.add(host(7), true, 0);
  table.add({ ...host(8), vlan: 20 }, false, 0);
  expect(table.all).toEqual([host(1), host(2), host(7), { ...host(8), vlan: 20 }]);
  expect(full).toEqual([100]);
});

test("what is overheard changes a known host, and adds none", () => {
  const { table, changes } = tableOf();
  const moved = host(1, "02:00:00:00:00:ff");
  table.add(host(1), false, 0);
  expect([host(1), moved, host(2)].map((each) => table.hear(each, 0))).toEqual([true, true, false]);
  expect(changes).toEqual([
    [undefined, host(1)],
    [host(1), moved],
  ]);
});

test("a silent host is asked, then its whole edge, and goes after ten minutes of a port that is up", () => {
  const [silent, unplugged] = [tableOf(), tableOf()];
  for (const { table } of [silent, unplugged]) table.add(host(1), false, 0);
  expect(silent.run(600).slice(0, 4)).toEqual(["30:one", "31:all", "32:all", "62:all"]);
  expect(silent.table.size).toBe(1);
  silent.run(700);
  expect(silent.changes.at(-1)).toEqual([host(1), undefined]);
  expect([unplugged.run(700, false), unplugged.table.size]).toEqual([[], 1]);
});
