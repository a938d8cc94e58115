import { Linter } from "eslint";
import { expect, test } from "vitest";
import { importDirections } from "../scripts/import-directions.mjs";

const faults = (file, code) =>
  new Linter().verify(code, [{ files: ["**/*.ts"] }, ...importDirections], file).map(({ ruleId }) => ruleId);

test.each([
  ["packages/store/src/a.ts", 'import "@sentinel/te";'],
  ["packages/agent/src/a.ts", 'await import("@sentinel/runtime/client");'],
  ["packages/openflow/src/a.ts", 'export * from "@sentinel/proto";'],
  ["packages/te/src/a.ts", 'import "../../formats/src/index.ts";'],
  ["packages/new/src/a.ts", 'import "@sentinel/cli";'],
  ["services/topology/src/a.ts", 'export { readPlan } from "@sentinel/formats";'],
  ["services/topology/src/a.ts", 'import "@sentinel/baseline-te";'],
  ["packages/rules/src/verify/a.ts", 'import "@sentinel/model";'],
  ["test/reference/a.ts", 'import "@sentinel/model";'],
])("%s may not %s", (file, code) => {
  expect(faults(file, code)).toEqual(["no-restricted-syntax"]);
});

test.each([
  ["packages/store/src/a.ts", 'import "@sentinel/proto/records";'],
  ["packages/rules/src/compile/a.ts", 'import "@sentinel/model";'],
  ["packages/cli/src/a.ts", 'import "@sentinel/topology";'],
  ["packages/te/src/a.test.ts", 'import "@sentinel/formats";'],
])("%s may %s", (file, code) => {
  expect(faults(file, code)).toEqual([]);
});
