import { TopologyServiceDefinition } from "@sentinel/proto/api";
import { commonConfig, Context, offering, serve, Settings, type Environment, type Service } from "@sentinel/runtime";
import { topologyApi } from "./api.ts";

export function startTopology(environment: Environment): Promise<Service> {
  const context = new Context(commonConfig("topology", new Settings(environment)));
  return serve(context, { api: offering(TopologyServiceDefinition, topologyApi(context)) });
}
