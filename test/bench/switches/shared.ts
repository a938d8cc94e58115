import { fileURLToPath } from "node:url";
import { Testbed, type TestbedOptions } from "@sentinel/lab";
import type { WholePlan } from "@sentinel/proto";
import { wiringOf } from "@sentinel/rules";
import type { Row } from "../tables.ts";

/** From test/dist/bench/switches, where this file runs. */
export const example = (name: string): string =>
  fileURLToPath(new URL(`../../../../examples/${name}.yaml`, import.meta.url));

export async function onTestbed(
  plan: WholePlan,
  options: TestbedOptions,
  work: (testbed: Testbed) => Promise<Row>,
): Promise<Row> {
  const testbed = new Testbed(wiringOf(plan));
  try {
    await testbed.build(options);
    return await work(testbed);
  } finally {
    await testbed.close();
  }
}
