import type { TopologyServiceDefinition } from "@sentinel/proto/api";
import {
  gatherPieces,
  gatherUpload,
  mostBytesOf,
  mostBytesOfPair,
  pageOf,
  piecesOf,
  sizeOfPiece,
  type Context,
  type PieceSize,
  type ServiceImplementation,
} from "@sentinel/runtime";
import { Baselines, demandsIn, existing, Networks, type DemandUpdate } from "@sentinel/store";
import { marking, putting, updatingDemands } from "./edits.ts";
import { figuresNow, reportingDemands, type MeasuringPolicy } from "./measuring.ts";
import { Revisions } from "./revisions.ts";

function sizeOfUpdate({ rates, demands }: DemandUpdate): PieceSize {
  if (!rates) return sizeOfPiece(demands);
  const { switches, ingress, egress } = rates;
  let bytes = 0;
  for (let at = 0; at < ingress.length; at++) bytes += mostBytesOfPair(switches[ingress[at]], switches[egress[at]]);
  return { count: ingress.length, bytes };
}

export function topologyApi(
  context: Context,
  settings: Pick<MeasuringPolicy, "leastChange" | "compactFlows">,
): ServiceImplementation<TopologyServiceDefinition> {
  const networks = new Networks(context.database);
  const { limits } = context.config;
  const revisions = new Revisions(context);
  const policy = { baselines: new Baselines(context.database), limits, ...settings };
  return {
    async putNetwork(requests) {
      const [request, demands] = await gatherUpload(requests, "demands", (each) => each.demands, limits);
      return { info: await revisions.change(request.name, request.write, putting(request, demands, policy)) };
    },

    getNetwork: async ({ name }) => existing(name, await networks.read(name)),

    async listNetworks(request) {
      const { page, nextPageToken } = pageOf(await networks.names(), request, String, (name, last) => name > last);
      const infos = await Promise.all(page.map((name) => networks.info(name)));
      return { networks: infos.filter((info) => info !== undefined), nextPageToken };
    },

    async deleteNetwork({ name, write }) {
      await revisions.delete(name, write);
      return {};
    },

    async updateDemands(requests) {
      const updates = await gatherPieces(requests, "demands", sizeOfUpdate, limits);
      return { info: await revisions.change(updates[0].name, updates[0].write, updatingDemands(updates, policy)) };
    },

    async *streamDemands({ name }) {
      const { info, demandsRecord } = existing(name, await networks.readWithDemands(name));
      for (const demands of piecesOf(demandsIn(demandsRecord), mostBytesOf)) yield { revision: info.revision, demands };
    },

    async reportMeasuredDemands(requests) {
      const [request, fresh] = await gatherUpload(requests, "demands", (each) => each.demands, limits);
      return { info: await revisions.change(request.name, request.write, reportingDemands(request, fresh, policy)) };
    },

    async *streamMeasuredDemands({ name }) {
      existing(name, await networks.info(name));
      const measurement = await networks.measurement(name);
      for (const demands of piecesOf(measurement ? figuresNow(measurement) : [], mostBytesOf))
        yield { reportTime: measurement?.reportTime, demands };
    },

    async reportLinkState({ name, downCircuits, upCircuits, write }) {
      const change = {
        add: { field: "down_circuits", names: downCircuits },
        remove: { field: "up_circuits", names: upCircuits },
      };
      return { info: await revisions.change(name, write, marking(name, "downCircuits", change)) };
    },

    async drainCircuit({ name, circuit, write }) {
      const edit = marking(name, "drainedCircuits", { add: { field: "circuit", names: [circuit] } });
      return { info: await revisions.change(name, write, edit) };
    },

    async restoreCircuit({ name, circuit, write }) {
      const edit = marking(name, "drainedCircuits", { remove: { field: "circuit", names: [circuit] } });
      return { info: await revisions.change(name, write, edit) };
    },

    async *watchNetwork({ name }, { signal }) {
      yield* context.watch(["topology"], name, signal, async () => ({
        info: existing(name, await networks.info(name)),
      }));
    },
  };
}
