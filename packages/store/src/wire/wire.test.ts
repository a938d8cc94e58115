// The generated codecs are the reference: the same bytes, the same version, and the same content back.
import { packFailure, packFlows, packSpares } from "@sentinel/model";
import { Backup, Demand, Failure, Flow, Network, Plan, Reweight, Tunnel } from "@sentinel/proto";
import { PlanningOptions, UpdateDemandsRequest } from "@sentinel/proto/api";
import {
  BaselineBody,
  DemandColumns,
  DemandList,
  FlowColumns,
  JobResult,
  Round,
  SpareRequest,
} from "@sentinel/proto/records";
import { describe, expect, test } from "vitest";
import { fromRecord, toRecord } from "../record.ts";
import { bodyIn, bodyRecordOf, columnsRecordIn } from "./baseline-body.ts";
import { failureIn, failureRecordOf, resultIn, resultRecordOf } from "./cases.ts";
import { demandTableIn } from "./demand-table.ts";
import { demandsOfUpdate, ratesUpdateIn } from "./demand-updates.ts";
import { demandsIn, demandsRecordOf, withRates } from "./demands.ts";
import { columnsIn, columnsRecordOf } from "./flow-columns.ts";
import { flowPiecesOf } from "./flows.ts";
import { roundIn, roundRecordOf } from "./round.ts";
import { BACKUP, DEMAND, DEMAND_COLUMNS, FLOW, FLOW_COLUMNS, REWEIGHT, SPARE, TUNNEL } from "./tags.ts";

// The long name and the long path need sizes of two and three bytes.
const names = ["Aa", "BB", "Zürich", "x".repeat(200)];
const longPath = Array.from({ length: 9000 }, (_, at) => at * 3);
const network = Network.create({ switches: names.map((name) => ({ name })) });
const tunnels = [
  { id: 1, links: [0, 127, 128], weight: 1 },
  { id: 2 ** 32 - 1, links: longPath, weight: 0 },
];
const flows = [
  { ingress: names[0], egress: names[1], rateMbps: 0.1, tunnels, pinned: true },
  { ingress: names[2], egress: names[3] },
  { ingress: names[1], egress: names[0], rateMbps: 7, tunnels: tunnels.slice(0, 1) },
].map((flow) => Flow.create(flow));
const baseline = { maxUtilization: 0.5, lowerBound: 0.4, peakLink: 0 };
const routed = { network, flows: packFlows(network, flows), baseline };
const failure = Failure.create({
  name: "a--b",
  links: [0, 300],
  backups: [
    { links: longPath, tunnelIds: [1, 70_000] },
    { links: [], tunnelIds: [] },
  ],
  reweights: [
    { flow: 0, weights: [0, 1] },
    { flow: 200, weights: Array(20).fill(0.05) },
  ],
  transient: { maxUtilization: 1 },
  settled: { maxUtilization: 1, anyPathBound: 0.9 },
});

function expectRecord(record, codec, message, version) {
  expect([record[0], record.equals(toRecord(codec, codec.create(message)))]).toEqual([version, true]);
}

const ofVersion3 = (codec, message) => Buffer.concat([Buffer.of(3), codec.encode(codec.create(message)).finish()]);

test("the messages that are written field by field have no other fields", () => {
  const messages = [Demand, Flow, Tunnel, Backup, Reweight, SpareRequest, FlowColumns, DemandColumns];
  const tags = [DEMAND, FLOW, TUNNEL, BACKUP, REWEIGHT, SPARE, FLOW_COLUMNS, DEMAND_COLUMNS];
  expect(messages.map((codec) => Object.keys(codec.create()))).toEqual(tags.map(Object.keys));
});

test("demands", () => {
  const pinnedTunnels = [{ links: [1, 2], weight: 0 }, { links: [0] }];
  const demands = flows.map((flow, at) => Demand.create({ ...flow, pinnedTunnels: at === 0 ? pinnedTunnels : [] }));
  expectRecord(demandsRecordOf(demands), DemandList, { demands }, 1);
  expect(demandsIn(demandsRecordOf(demands))).toEqual(demands);
  expect(demandTableIn(demandsRecordOf(demands), { ...network, switches: network.switches.toReversed() })).toEqual({
    ingress: Int32Array.of(3, 1, 2),
    egress: Int32Array.of(2, 0, 3),
    rateMbps: Float64Array.of(0.1, 0, 7),
    pinnedTunnels: new Map([[0, demands[0].pinnedTunnels]]),
  });

  const someFixed = demands.map((demand, at) => (at < 2 ? { ...demand, fixed: true } : demand));
  expectRecord(demandsRecordOf(someFixed), DemandList, { demands: someFixed }, 2);
  expect(demandsIn(demandsRecordOf(someFixed))).toEqual(someFixed);
});

const updateBytes = (update) => Buffer.from(UpdateDemandsRequest.encode(UpdateDemandsRequest.create(update)).finish());
const inPieces = (demands) =>
  [[], demands.slice(0, 1), demands.slice(1)].map((piece) => ratesUpdateIn(updateBytes({ demands: piece })).rates);

describe("a message of UpdateDemands", () => {
  const demands = flows.map((flow) => Demand.create(flow));
  const bytes = updateBytes({ name: "wan", demands, replaceAll: true, write: { requestId: "once" }, more: true });
  const decoded = ({ rates, ...rest }) => ({ ...rest, demands: demandsOfUpdate({ rates, ...rest }) });

  test("with only rates is read as columns", () => {
    expect(ratesUpdateIn(bytes).demands).toEqual([]);
    expect(decoded(ratesUpdateIn(bytes))).toEqual(UpdateDemandsRequest.decode(bytes));
  });

  test.each([
    ["pins", updateBytes({ demands: [{ ...demands[0], pinnedTunnels: [{ links: [1] }] }] })],
    ["a word on `fixed`", updateBytes({ demands: [{ ...demands[0], fixed: false }] })],
    ["demands after its other fields", Buffer.concat([bytes, updateBytes({ demands })])],
    ["an egress before its ingress", Buffer.from("1206120162" + "0a0161", "hex")],
    ["no end", bytes.subarray(0, 20)],
  ])("with %s is left to the generated codec", (_, other) => expect(ratesUpdateIn(other)).toBeUndefined());

  test("with any byte changed is read as the generated codec does, or not at all", () => {
    const short = updateBytes({ name: "wan", demands: demands.slice(0, 2), more: true });
    let readCount = 0;
    for (let at = 0; at < short.length; at++)
      for (const byte of [0, 1, 10, 16, 18, 25, 40, 127, 128, 146]) {
        const changed = Buffer.from(short).fill(byte, at, at + 1);
        const update = ratesUpdateIn(changed);
        if (!update) continue;
        expect(decoded(update)).toEqual(UpdateDemandsRequest.decode(changed));
        readCount++;
      }
    expect(readCount).toBeGreaterThan(short.length);
  });
});

describe("new rates for stored demands", () => {
  const plain = flows.map((flow) => Demand.create(flow));
  const stored = [{ ...plain[0], pinnedTunnels: [{ links: [1] }], fixed: true }, ...plain.slice(1)];
  const record = demandsRecordOf(stored);
  const doubled = (demands) => demands.map((demand) => ({ ...demand, rateMbps: 2 * demand.rateMbps }));
  const withLast = (change) => [...doubled(plain).slice(0, -1), { ...plain.at(-1), ...change }];

  test("leave the pins, what is fixed, and the old record as they are", () => {
    expect(withRates(record, inPieces(doubled(plain))).equals(demandsRecordOf(doubled(stored)))).toBe(true);
    expect(record.equals(demandsRecordOf(stored))).toBe(true);
  });

  test.each([
    ["one is missing", plain.slice(0, -1)],
    ["one is added", [...plain, plain[0]]],
    ["an ingress differs", withLast({ ingress: names[2] })],
    ["an egress differs", withLast({ egress: names[2] })],
    ["a rate becomes 0", withLast({ rateMbps: 0 })],
    ["a rate was 0", plain.map((demand) => ({ ...demand, rateMbps: 1 }))],
  ])("are not enough if %s", (_, updates) => expect(withRates(record, inPieces(updates))).toBeUndefined());
});

describe("demands as columns", () => {
  const plain = flows.map((flow) => Demand.create(flow));
  const columns = { switches: names, ingressSteps: [0, 2, -1], egressSteps: [1, 2, -3], ratesMbps: [0.1, 0, 7] };
  const record = demandsRecordOf(plain, plain.length);
  const withLast = (change) => [...plain.slice(0, -1), { ...plain.at(-1), ...change }];

  test("hold what a list holds, and an earlier release refuses them", () => {
    expect(record.equals(ofVersion3(DemandColumns, columns))).toBe(true);
    expect(demandsIn(record)).toEqual(plain);
    const reversed = { ...network, switches: network.switches.toReversed() };
    expect(demandTableIn(record, reversed)).toEqual(demandTableIn(demandsRecordOf(plain), reversed));
    expect(() => fromRecord(DemandList, record)).toThrow("format version 3");
  });

  test.each([
    ["are too few", plain.slice(1)],
    ["have a pin", withLast({ pinnedTunnels: [{ links: [1] }] })],
    ["have a fixed rate", withLast({ fixed: true })],
  ])("are not used for demands that %s", (_, demands) => {
    expect(demandsRecordOf(demands, plain.length).equals(demandsRecordOf(demands))).toBe(true);
  });

  test("take new rates, 0 among them, for the same pairs and no others", () => {
    const updates = plain.map((demand, at) => ({ ...demand, rateMbps: at }));
    expect(demandsIn(withRates(record, inPieces(updates)))).toEqual(updates);
    expect(demandsIn(record)).toEqual(plain);
    const others = [{ ingress: names[2] }, { egress: names[2] }, { egress: "unknown" }];
    for (const other of [plain.slice(0, -1), [...plain, plain[0]], ...others.map(withLast)])
      expect(withRates(record, inPieces(other))).toBeUndefined();
  });

  test.each([{ egressSteps: [1, 2] }, { ingressSteps: [0, 2, 2] }, { ingressSteps: [0, -1, 1] }])(
    "are damaged with %j",
    (change) => expect(() => demandsIn(ofVersion3(DemandColumns, { ...columns, ...change }))).toThrow("damaged"),
  );
});

test.each([
  [1, {}, {}],
  [2, { protection: { switches: true } }, {}],
  [2, {}, { moveUnaffected: true }],
])("a baseline of version %d", (version, ofNetwork, ofOptions) => {
  const body = { ...routed, network: Network.create({ ...network, ...ofNetwork }) };
  const options = PlanningOptions.create(ofOptions);
  const record = bodyRecordOf(body, options);
  expectRecord(record, BaselineBody, { network: body.network, flows, figures: baseline, options }, version);
  expect(bodyIn(record)).toEqual({ ...body, options });
});

describe("flows as columns", () => {
  const split = [0.25, 0.75].map((weight, at) => ({ id: 8 - at, links: [at], weight }));
  const table = packFlows(network, [...flows, { ...flows[1], tunnels: split, pinned: true }]);
  const columns = {
    ingressSteps: [0, 2, -1, 1],
    egressSteps: [1, 2, -3, 3],
    ratesMbps: [0.1, 0, 7, 0],
    pinnedFlows: [0, 3],
    tunnelCounts: [2, 0, 1, 2],
    idSteps: [1, -2, 2, 7, -1],
    weightCodes: [1, 0, 1, 2, 2],
    otherWeights: [0.25, 0.75],
    linkCounts: [3, longPath.length, 3, 1, 1],
    links: [0, 127, 128, ...longPath, 0, 127, 128, 0, 1],
  };

  test("of a plan", () => {
    expect(columnsRecordOf(table).equals(ofVersion3(FlowColumns, columns))).toBe(true);
    expect(columnsIn(columnsRecordOf(table))).toEqual(table);
  });

  test.each(["flowRate", "tunnelId", "tunnelWeight", "links"])(
    "that were read are written with another %s",
    (column) => {
      const change = { [column]: table[column].toReversed() };
      const read = columnsIn(columnsRecordOf(table));
      expect(columnsRecordOf({ ...read, ...change }).equals(columnsRecordOf({ ...table, ...change }))).toBe(true);
    },
  );

  test("of a baseline", () => {
    const options = PlanningOptions.create({ maxTunnels: 3 });
    const record = bodyRecordOf({ ...routed, flows: table }, options, true);
    expect(record.equals(ofVersion3(BaselineBody, { network, figures: baseline, options, columns }))).toBe(true);
    expect(bodyIn(record)).toEqual({ ...routed, flows: table, options });
    expect(columnsRecordIn(record).equals(columnsRecordOf(table))).toBe(true);
    // The generated codec would find no flows in it, as would an earlier release.
    expect(() => fromRecord(BaselineBody, record)).toThrow("format version 3");
  });

  test.each(Object.keys(columns).filter((name) => name !== "pinnedFlows"))("are refused if %s is short", (name) => {
    const record = ofVersion3(FlowColumns, { ...columns, [name]: columns[name].slice(1) });
    expect(() => columnsIn(record)).toThrow("a stored record is damaged");
  });
});

test("the flows of a plan, in pieces", () => {
  const many = Array(10).fill(flows).flat();
  const pieces = flowPiecesOf({ network, flows: packFlows(network, many) });
  expect(pieces.map((piece) => piece[0])).toEqual([1, 1]);
  expect(pieces.flatMap((piece) => fromRecord(Plan, piece).flows)).toEqual(many);
});

test.each([
  [1, undefined],
  [2, { failures: [failure], deeper: [] }],
])("a round of version %d", (version, backups) => {
  const rest = { extraTunnels: true, takesSpares: true, backups };
  const round = { ...rest, changed: new Map([2, 0].map((flow) => [flow, tunnels])) };
  const record = roundRecordOf(routed, round);
  const message = { ...rest, changedFlows: { 0: flows[0], 2: { ...flows[2], tunnels } } };
  // The bytes differ, since the generated codec writes the key 0 out.
  expect([record[0], fromRecord(Round, record)]).toEqual([version, message]);
  expect(roundIn(toRecord(Round, message))).toEqual(round);
});

test.each([
  [1, failure],
  [2, Failure.create({ ...failure, risk: { stoppedFlows: [3] } })],
])("a case and a result of version %d", (version, whole) => {
  const spares = [{ flow: 0, links: [5, 500], rateMbps: 2 }];
  const rest = { spares, splits: [{ flow: 1, tunnelId: 2, parts: 3 }], solvingMs: 1.5, loadingMs: 0 };
  const result = { ...rest, failure: packFailure(whole), spares: packSpares(spares) };
  expectRecord(failureRecordOf(result.failure), Failure, whole, version);
  expectRecord(resultRecordOf(result), JobResult, { ...rest, failure: whole }, version);
  expect(failureIn(failureRecordOf(result.failure))).toEqual(result.failure);
  expect(resultIn(resultRecordOf(result))).toEqual(result);
  expectRecord(failureRecordOf(resultIn(resultRecordOf(result)).failure), Failure, whole, version);
});

test("a field of a later release is passed over, and a record that is cut short or out of order is refused", () => {
  const [ingress, egress, unknown] = [
    [10, 1, 97],
    [18, 1, 98],
    [120, 1],
  ];
  const recordOf = (...fields) => Buffer.of(1, 10, fields.flat().length, ...fields.flat());
  expect(demandsIn(recordOf(ingress, egress, unknown))).toEqual([Demand.create({ ingress: "a", egress: "b" })]);
  for (const record of [recordOf(egress, ingress), recordOf(ingress, egress).subarray(0, -1)])
    expect(() => demandsIn(record)).toThrow("a stored record is damaged");
});
