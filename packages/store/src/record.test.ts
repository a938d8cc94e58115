import { Failure, Network, Plan, RiskPlan } from "@sentinel/proto";
import { NetworkInfo, PlanInfo } from "@sentinel/proto/api";
import { BaselineBody, Round } from "@sentinel/proto/records";
import { expect, test } from "vitest";
import { fromRecord, toRecord } from "./record.ts";

const edged = (edge) => ({ switches: [{ name: "a", edges: [{ prefix: "10.0.0.0/8", ...edge }] }] });

test.each([
  [1, "a network as the first release knew it", Network, { ...edged({ port: 1 }), links: [{ delayMs: NaN }] }],
  [1, "a round", Round, { changedFlows: { 7: { tunnels: [{ id: 1 }] } } }],
  [1, "the state of a network", NetworkInfo, { updateTime: new Date(0), options: { maxTunnels: 2 } }],
  [1, "the summary of a plan with risks", PlanInfo, { riskCount: 3 }],
  [2, "a network that protects switches", Network, { protection: { switches: true } }],
  [2, "the state of a network whose demands are measured", NetworkInfo, { measureDemands: true }],
  [2, "a gateway", Network, edged({ gateway: "10.0.0.1" })],
  [2, "a newer field that is set to zero", Network, edged({ vlan: 0 })],
  [2, "a newer field deep in a baseline", BaselineBody, { network: { links: [{}, { fromInterface: "eth1" }] } }],
  [2, "a plan with risks", Plan, { risks: {} }],
  [2, "a risk's case", Failure, { risk: {} }],
  [2, "a kind of record that is new", RiskPlan, {}],
])("version %i holds %s", (version, _, codec, parts) => {
  const message = codec.fromPartial(parts);
  const record = toRecord(codec, message);
  expect([record[0], fromRecord(codec, record)]).toEqual([version, message]);
});

test("a version that is unknown is refused", () => {
  for (const version of [0, 3])
    expect(() => fromRecord(Network, Buffer.of(version))).toThrow(
      `format version ${version}; this release reads up to 2`,
    );
});
