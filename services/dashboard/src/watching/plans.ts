import { isDeepStrictEqual } from "node:util";
import type { PlanInfo } from "@sentinel/proto/api";
import type { ClusterClient } from "@sentinel/runtime";

/** The history, newest first, whenever it changes. It is read again only when more than a plan's progress has. */
export async function* histories(
  { failurePlanner }: ClusterClient,
  name: string,
  signal: AbortSignal,
): AsyncGenerator<PlanInfo[]> {
  let ended: PlanInfo[] = [];
  let listedAt: object | undefined;
  for await (const { running, ...marks } of failurePlanner.watchPlans({ name }, { signal })) {
    if (!isDeepStrictEqual(marks, listedAt)) {
      const { plans } = await failurePlanner.listPlans({ name }, { signal });
      ended = plans.filter(({ state }) => state !== "PLAN_STATE_RUNNING");
      listedAt = marks;
    }
    yield running && !ended.some(({ id }) => id === running.id) ? [running, ...ended] : ended;
  }
}
