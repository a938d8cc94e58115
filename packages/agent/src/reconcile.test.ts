import { expect, test } from "vitest";
import { reconcile } from "./reconcile.ts";

const entry = (priority, port = 1) => ({
  table: 0,
  priority,
  match: {},
  cookie: 1n,
  actions: [{ type: "output", port }],
});
const group = (id, type, buckets = []) => ({ id, type, buckets });
const steps = (changes) => changes.map(({ type, entry, group }) => `${type} ${entry?.priority ?? group.id}`);

test("equal rules need no change", () => {
  const rules = () => ({ entries: [entry(1), entry(2)], groups: [group(1, "select")] });
  expect(reconcile(rules(), rules())).toEqual({ make: [], remove: [] });
});

test("what is referred to is made first and removed last, and a changed group is never deleted", () => {
  const { make, remove } = reconcile(
    {
      entries: [entry(1), entry(2, 9), entry(3)],
      groups: [group(1, "select"), group(2, "fastFailover"), group(3, "select")],
    },
    {
      entries: [entry(1), entry(2), entry(4)],
      groups: [group(3, "select", [{ actions: [] }]), group(4, "fastFailover"), group(5, "select")],
    },
  );
  expect(steps(make)).toEqual(["addGroup 2", "addGroup 1", "modifyGroup 3", "addEntry 2", "addEntry 3"]);
  expect(steps(remove)).toEqual(["deleteEntry 4", "deleteGroup 5", "deleteGroup 4"]);
});
