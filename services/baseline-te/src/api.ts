import { unpackFlows } from "@sentinel/model";
import { SentinelError } from "@sentinel/proto";
import type { BaselineTeServiceDefinition } from "@sentinel/proto/api";
import { gatherUpload, mostBytesOf, piecesOf, type Context, type ServiceImplementation } from "@sentinel/runtime";
import { baselineIn, Baselines, existing, Networks } from "@sentinel/store";
import type { BaselineKeeper } from "./baseline-keeper.ts";

export function baselineApi(
  { database, config }: Context,
  keeper: BaselineKeeper,
): ServiceImplementation<BaselineTeServiceDefinition> {
  return {
    async *getBaseline({ name }) {
      existing(name, await new Networks(database).info(name));
      const { info, bodyRecord } = await new Baselines(database).read(name);
      if (!info) throw new SentinelError("not-found", `name: network ${name} has no baseline yet`);
      const body = info.error === "" && bodyRecord ? baselineIn(bodyRecord) : undefined;
      yield { info, network: body?.network };
      if (body) for (const flows of piecesOf(unpackFlows(body.network, body.flows), mostBytesOf)) yield { flows };
    },

    async putBaseline(requests) {
      const [request, routes] = await gatherUpload(requests, "routes", (each) => each.routes, config.limits);
      return { info: await keeper.accept(request, routes) };
    },
  };
}
