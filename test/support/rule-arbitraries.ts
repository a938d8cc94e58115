// Random entries and groups that a switch accepts, in the form in which it reports them.
import fc from "fast-check";
import ipaddr from "ipaddr.js";

const port = fc.integer({ min: 1, max: 0xfeff });
const output = fc.oneof(port, fc.constant(0xfffffff8)).map((port) => ({ type: "output", port }));
const vlanId = fc.integer({ min: 1, max: 4094 });
const mplsLabel = fc.nat(2 ** 20 - 1);
const bits64 = fc.bigInt({ min: 0n, max: 2n ** 64n - 2n });
const masked = fc
  .tuple(bits64, fc.bigInt({ min: 1n, max: 2n ** 64n - 1n }))
  .map(([value, mask]) => ({ value: value & mask, mask }));
const bytesOf = (count) => fc.uint8Array({ minLength: count, maxLength: count });
export const anyMac = bytesOf(6).map((bytes) => [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join(":"));
export const anyAddress = (byteCount) => bytesOf(byteCount).map((bytes) => ipaddr.fromByteArray([...bytes]).toString());
const setEthDst = anyMac.map((mac) => ({ type: "setEthDst", mac }));

const prefix = (byteCount) =>
  fc
    .tuple(fc.uint8Array({ minLength: byteCount, maxLength: byteCount }), fc.integer({ min: 1, max: byteCount * 8 }))
    .map(([bytes, length]) => {
      const address = ipaddr.fromByteArray([...bytes]);
      return `${address.constructor.networkAddressFromCIDR(`${address}/${length}`)}/${length}`;
    });

const setting = (type, value) => fc.record({ type: fc.constant(type), value }, { noNullPrototype: true });
const record = (model, requiredKeys) => fc.record(model, { requiredKeys, noNullPrototype: true });

const pushVlan = setting("setVlanId", vlanId).map((set) => [{ type: "pushVlan" }, set]);
const pushMpls = setting("setMplsLabel", mplsLabel).map((set) => [{ type: "pushMpls" }, set]);
const one = (action) => action.map((each) => [each]);

const setField = (field, value) => value.map((each) => ({ type: "setField", field, value: each }));
const copyDscp = fc.nat(60).map((offset) => ({
  ...{ type: "copyBits", bits: 3 },
  ...{ from: { field: "dscp", offset: 3 }, to: { field: "metadata", offset } },
}));
const withFields = (ethType, fields) => record({ ethType: fc.constant(ethType), fields: record(fields) });

/** Each kind of packet, with the actions that fit it. */
const kinds = fc.oneof(
  fc.tuple(
    withFields(0x0806, { arpOperation: fc.nat(255), arpSender: anyAddress(4), arpSenderMac: anyMac }),
    fc.tuple(setField("arpTarget", anyAddress(4)), setField("arpTargetMac", anyMac), setField("ethSrc", anyMac)),
  ),
  fc.tuple(
    withFields(0x86dd, { ipProtocol: fc.constant(58), icmpv6Type: fc.constant(136), ndTarget: anyAddress(16) }),
    fc.tuple(setField("ipv6Dst", anyAddress(16)), setField("ndTargetMac", anyMac)),
  ),
  fc.tuple(
    withFields(0x0800, { ethDst: anyMac, ttl: fc.nat(255) }),
    fc.tuple(fc.constant({ type: "decrementTtl" }), copyDscp, setField("inPort", port)),
  ),
  ...[
    [0x0800, 4],
    [0x86dd, 16],
  ].map(([ethType, byteCount]) =>
    fc.tuple(
      record({ ethType: fc.constant(ethType), ipDst: prefix(byteCount), vlanId: fc.constant("none") }, ["ethType"]),
      fc.oneof(pushVlan, pushMpls, one(setEthDst)),
    ),
  ),
  fc.tuple(
    record({ vlanId: fc.oneof(vlanId, fc.constant("any")) }),
    one(fc.oneof(setting("setVlanId", vlanId), fc.constant({ type: "popVlan" }))),
  ),
  fc.tuple(
    record({ ethType: fc.constant(0x8847), mplsLabel }, ["ethType"]),
    one(fc.oneof(setting("setMplsLabel", mplsLabel), fc.constant({ type: "popMpls", ethType: 0x86dd }))),
  ),
);

export const anyEntry = fc
  .tuple(
    record({ table: fc.nat(200), priority: fc.nat(0xffff), cookie: bits64 }),
    kinds,
    record({ inPort: port, metadata: masked }, []),
    fc.option(output),
    record({ writeMetadata: masked, gotoTable: fc.integer({ min: 201, max: 253 }) }, []),
  )
  .map(([place, [match, actions], more, output, instructions]) => ({
    ...place,
    match: { ...match, ...more },
    actions: output ? [...actions, output] : [],
    ...instructions,
  }));

const bucketActions = fc.tuple(pushVlan, output).map((parts) => parts.flat());
const buckets = (model, requiredKeys) =>
  fc.array(record({ ...model, actions: bucketActions }, requiredKeys), { maxLength: 5 });
const groupId = fc.nat(0xffffff00);

export const anyGroup = fc.oneof(
  record({
    id: groupId,
    type: fc.constant("select"),
    buckets: buckets({ weight: fc.integer({ min: 1, max: 256 }), watchPort: port }, ["weight", "actions"]),
  }),
  record({ id: groupId, type: fc.constant("fastFailover"), buckets: buckets({ watchPort: port }) }),
);

export const samples = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: 13, numRuns });
