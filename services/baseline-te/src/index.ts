import { BaselineTeServiceDefinition } from "@sentinel/proto/api";
import { commonConfig, Context, keepReconciling, offering, serve, Settings } from "@sentinel/runtime";
import type { Environment, Service } from "@sentinel/runtime";
import { Networks } from "@sentinel/store";
import { baselineApi } from "./api.ts";
import { BaselineKeeper } from "./baseline-keeper.ts";

export function startBaselineTe(environment: Environment): Promise<Service> {
  const settings = new Settings(environment);
  const keeperSettings = {
    intervalMs: settings.teIntervalMs(),
    coalesceMs: settings.wholeNumber("COALESCE_MS", 100, 0),
    compactFlows: settings.compactFlows(),
  };
  const context = new Context(commonConfig("baseline-te", settings));
  const keeper = new BaselineKeeper(context, keeperSettings);
  const networks = new Networks(context.database);
  keepReconciling(context, {
    topics: ["topology"],
    listNetworks: () => networks.names(),
    step: (name) => keeper.refresh(name),
  });
  return serve(context, {
    api: offering(BaselineTeServiceDefinition, baselineApi(context, keeper)),
    draining: () => keeper.close(),
  });
}
