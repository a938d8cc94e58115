import { readFileSync } from "node:fs";
import { checkNetwork } from "@sentinel/model";
import { expect, test } from "vitest";
import { inRepository } from "../../../../test/support/planning.ts";
import { readTexts } from "../../../../test/support/reading.ts";
import { nativeText } from "./write.ts";

const STORED = readFileSync(inRepository("test/stored/network-v1-interfaces.yaml"), "utf8");

test.each(["yaml", "json"])("stored interfaces open whole, and are kept when written as %s", async (style) => {
  const { network } = await readTexts(STORED);
  expect(network).toMatchObject({
    switches: [{ edges: [{ interface: "eth0" }, { interface: "eth0" }] }, {}],
    links: [
      { from: "Oslo", fromInterface: "eth1", toInterface: "et-0/0/1" },
      { from: "Rome", fromInterface: "et-0/0/1", toInterface: "eth1" },
    ],
  });
  expect((await readTexts(nativeText(network, [], style))).network).toEqual(network);
});

test("an interface has one use, in a file and in a request", async () => {
  await expect(readTexts(STORED.replace("eth1", "eth0"))).rejects.toThrow(
    'net:10: interface "eth0" of "Oslo" is already used on line 4',
  );
  const { network } = await readTexts(STORED);
  checkNetwork("network", network);
  network.links[0].fromInterface = "eth0";
  expect(() => checkNetwork("network", network)).toThrow(/links\[0\]\.from_interface: interface "eth0" of "Oslo"/);
  network.links[0].fromInterface = "a\nb";
  expect(() => checkNetwork("network", network)).toThrow("must be a name on one line");
});
