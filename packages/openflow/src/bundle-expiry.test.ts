import { expect, onTestFinished, test } from "vitest";
import { scriptedSwitch } from "../../../test/support/scripted-switch.ts";
import { fromSwitch } from "../../../test/support/switch-messages.ts";
import { listen } from "./server.ts";

const [EXPERIMENTER, CONTROL, TIMEOUT] = [4, 2300, 2314];
const STEPS = { 0: "open", 4: "commit", 6: "discard" };
const change = { type: "addGroup", group: { id: 1, type: "all", buckets: [] } };

/** A switch whose first bundles expire as their first message arrives. */
async function expiring(times) {
  const steps = [];
  let [onSwitch, openXid] = [];
  const connected = new Promise((resolve) => (onSwitch = resolve));
  const server = await listen({ port: 0 }, { onSwitch });
  onTestFinished(() => server.close());
  const answer = ({ type, xid, body }) => {
    if (type !== EXPERIMENTER) return undefined;
    if (body.readUInt32BE(4) !== CONTROL) return times-- > 0 ? fromSwitch.error(openXid, 0xffff, TIMEOUT) : null;
    steps.push(STEPS[body.readUInt16BE(12)]);
    if (steps.at(-1) === "open") openXid = xid;
    return fromSwitch.bundleReply(xid);
  };
  scriptedSwitch(server.port, { answer });
  return { steps, connection: await connected };
}

test("what is left of an expired bundle is discarded, and the whole is sent again", async () => {
  const { steps, connection } = await expiring(1);
  await connection.applyTogether([change]);
  expect(steps).toEqual(["open", "discard", "open", "commit"]);
});

test("a bundle that expires twice is a refusal", async () => {
  const { steps, connection } = await expiring(2);
  await expect(connection.applyTogether([change])).rejects.toThrow("OFPBFC_TIMEOUT");
  expect(steps).not.toContain("commit");
});
