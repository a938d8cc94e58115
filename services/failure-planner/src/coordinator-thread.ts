// Assembling a large plan takes a second or so, which queries to the planner should not have to wait for.
import { parentPort, workerData } from "node:worker_threads";
import { Context, keepReconciling, type CommonConfig } from "@sentinel/runtime";
import { Networks } from "@sentinel/store";
import { Coordinator } from "./coordinator/coordinator.ts";
import { LaneKeeper, type Lane } from "./lanes.ts";

export interface CoordinatorConfig extends CommonConfig {
  readonly plansKept: number;
  readonly lane: Lane;
  /** For the `LaneKeeper`. */
  readonly laneState: Int32Array;
}

const config = workerData as CoordinatorConfig;
const context = new Context(config);
const coordinator = new Coordinator(context, new LaneKeeper(config.laneState, config.lane), config.plansKept);
const networks = new Networks(context.database);
keepReconciling(context, {
  topics: ["baseline"],
  listNetworks: () => networks.names(),
  step: (name) => coordinator.advance(name),
});
context.bus.listen(["topology"], (name) => void context.spawn(() => coordinator.expect(name), { network: name }));
context.bus.listen(["draft"], (name) => void context.spawn(() => coordinator.anticipate(name), { network: name }));
parentPort?.once("message", () => void context.close().then(() => process.exit()));
