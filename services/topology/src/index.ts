import { TopologyServiceDefinition } from "@sentinel/proto/api";
import { commonConfig, Context, offering, serve, Settings, type Environment, type Service } from "@sentinel/runtime";
import { ratesUpdateIn } from "@sentinel/store";
import { topologyApi } from "./api.ts";

export function startTopology(environment: Environment): Promise<Service> {
  const settings = new Settings(environment);
  const policy = {
    leastChange: settings.wholeNumber("MIN_CHANGE_PERCENT", 2, 0) / 100,
    compactFlows: settings.compactFlows(),
  };
  const context = new Context(commonConfig("topology", settings));
  return serve(context, {
    api: offering(TopologyServiceDefinition, topologyApi(context, policy), { updateDemands: ratesUpdateIn }),
  });
}
