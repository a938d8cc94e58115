// The bulk of a plan's JSON, one item a line so that plans can be searched and compared with line tools. A packed plan
// is written from its arrays, and must come out as `JSON.stringify` writes its objects.
import type { FlowTable, PackedBackups, PackedPlan, PackedReweights } from "@sentinel/model";
import { bytesOf, type JsonBytes } from "./json-bytes.ts";

/** The items of a list. */
export interface Lines {
  readonly count: number;
  write(json: JsonBytes, position: number): void;
}

/** The flows or the failures of a plan, as plain data. */
export type PackedList = FlowList | FailureList;
type FlowList = Pick<PackedPlan, "flows"> & Pick<PackedPlan["network"], "switches">;
type FailureList = Pick<PackedPlan, "failures">;

const [FIRST_LINE, NEXT_LINE] = ["\n", ",\n"].map(bytesOf);
const [COMMA, CLOSE_OBJECT] = [",", "}"].map(bytesOf);
const [TUNNELS, ID, LINKS, WEIGHT] = [',"tunnels":[', '{"id":', ',"links":', ',"weight":'].map(bytesOf);
/** By the flow's flag. */
const PINNED = ['],"pinned":false}', '],"pinned":true}'].map(bytesOf);
const [BACKUP_LINKS, TUNNEL_IDS] = ['{"links":', ',"tunnelIds":'].map(bytesOf);
const [FLOW, WEIGHTS] = ['{"flow":', ',"weights":'].map(bytesOf);

export const linesOf = (items: readonly object[]): Lines => ({
  count: items.length,
  write: (json, position) => json.text(JSON.stringify(items[position])),
});

export const packedLines = (list: PackedList): Lines => ("flows" in list ? flowLines(list) : failureLines(list));

/** With what parts it from the line before. */
export function writeLine(json: JsonBytes, lines: Lines, position: number): void {
  json.raw(position === 0 ? FIRST_LINE : NEXT_LINE);
  lines.write(json, position);
}

function flowLines({ switches, flows }: FlowList): Lines {
  const names = switches.map(({ name }) => JSON.stringify(name));
  const from = names.map((name) => bytesOf(`{"ingress":${name},"egress":`));
  const to = names.map((name) => bytesOf(`${name},"rateMbps":`));
  return {
    count: flows.flowRate.length,
    write(json, flow) {
      json.raw(from[flows.flowIngress[flow]]);
      json.raw(to[flows.flowEgress[flow]]);
      json.number(flows.flowRate[flow]);
      writeTunnels(json, flows, flow);
      json.raw(PINNED[flows.flowPinned[flow]]);
    },
  };
}

const failureLines = ({ failures }: FailureList): Lines => ({
  count: failures.length,
  write(json, position) {
    const { name, links, backups, reweights, ...rest } = failures[position];
    json.text(`${JSON.stringify({ name, links }).slice(0, -1)},"backups":[`);
    writeBackups(json, backups);
    json.text('],"reweights":[');
    writeReweights(json, reweights);
    json.text(`],${JSON.stringify(rest).slice(1)}`);
  },
});

function writeTunnels(json: JsonBytes, flows: FlowTable, flow: number): void {
  const { tunnelStart, tunnelId, tunnelWeight, linkStart, links } = flows;
  json.raw(TUNNELS);
  for (let tunnel = tunnelStart[flow]; tunnel < tunnelStart[flow + 1]; tunnel++) {
    if (tunnel > tunnelStart[flow]) json.raw(COMMA);
    json.raw(ID);
    json.number(tunnelId[tunnel]);
    json.raw(LINKS);
    json.wholes(links, linkStart[tunnel], linkStart[tunnel + 1]);
    json.raw(WEIGHT);
    json.number(tunnelWeight[tunnel]);
    json.raw(CLOSE_OBJECT);
  }
}

function writeBackups(json: JsonBytes, packed: PackedBackups): void {
  for (let backup = 0, at = 1; backup < packed[0]; backup++) {
    const ids = at + 1 + packed[at];
    const end = ids + 1 + packed[ids];
    if (backup > 0) json.raw(COMMA);
    json.raw(BACKUP_LINKS);
    json.wholes(packed, at + 1, ids);
    json.raw(TUNNEL_IDS);
    json.wholes(packed, ids + 1, end);
    json.raw(CLOSE_OBJECT);
    at = end;
  }
}

function writeReweights(json: JsonBytes, { flow, start, weights }: PackedReweights): void {
  for (let at = 0; at < flow.length; at++) {
    if (at > 0) json.raw(COMMA);
    json.raw(FLOW);
    json.number(flow[at]);
    json.raw(WEIGHTS);
    json.numbers(weights, start[at], start[at + 1]);
    json.raw(CLOSE_OBJECT);
  }
}
