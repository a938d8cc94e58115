import { circuitsInField, downByNames, fieldFault, whatIf, type OutageState } from "@sentinel/model";
import { Network, SentinelError } from "@sentinel/proto";
import type { FailurePlannerServiceDefinition, OutageFigures } from "@sentinel/proto/api";
import { pageOf, type Context, type ServiceImplementation } from "@sentinel/runtime";
import { Plans } from "@sentinel/store";
import { Catalogue } from "./catalogue.ts";
import { describeFlow } from "./describe-flow.ts";

const LOSSES_LISTED = 1000;

export function plannerApi(context: Context): ServiceImplementation<FailurePlannerServiceDefinition> {
  const catalogue = new Catalogue(context.database);
  const plans = new Plans(context.database);
  const announcePin = (network: string, plan: number | undefined): void => {
    context.bus.announce("plan", network);
    context.log.info({ network, plan }, plan === undefined ? "unpinned" : "pinned");
  };

  return {
    getPlan: async (request) => ({ info: await catalogue.find(request) }),

    async listPlans(request) {
      const all = await catalogue.all(request.name);
      const { page, nextPageToken } = pageOf(
        all,
        request,
        ({ id }) => String(id),
        ({ id }, last) => id < Number(last),
      );
      return { plans: page, nextPageToken };
    },

    async *streamPlan(request) {
      yield* plans.stream(request.name, await catalogue.findReady(request));
    },

    async getFailure(request) {
      const { name, circuit } = request;
      const { id } = await catalogue.findReady(request);
      const exact = await plans.failure(name, id, circuit);
      if (exact) return { planId: id, failure: exact };
      const { network = Network.create() } = await plans.head(name, id);
      const circuits = circuitsInField("circuit", network, [circuit]);
      if (circuits.length !== 1)
        throw fieldFault("circuit", `${circuit} has ${circuits.length} circuits and no case of its own; see WhatIf`);
      return { planId: id, failure: await plans.failure(name, id, circuits[0]) };
    },

    async getFlow(request) {
      const { planId, plan } = await catalogue.whole(request);
      return { planId, ...describeFlow(plan, request.ingress, request.egress) };
    },

    async whatIf(request) {
      if (request.down.length === 0) throw fieldFault("down", "there must be at least one name");
      const { planId, plan } = await catalogue.whole(request);
      const circuits = circuitsInField("down", plan.network, request.down);
      const dead = downByNames(plan.network, request.down).switches;
      const { safe, transient, settled, activeCase = "", cutOffSwitches, losses } = whatIf(plan, circuits, dead);
      const figures = ({ peakLink, ...state }: OutageState): OutageFigures => ({
        ...state,
        peakLink: peakLink === undefined ? undefined : plan.network.links[peakLink],
      });
      return {
        planId,
        circuits,
        activeCase,
        transient: figures(transient),
        settled: figures(settled),
        cutOffSwitches,
        safe,
        losses: losses.slice(0, LOSSES_LISTED),
        lossCount: losses.length,
      };
    },

    async *watchPlans({ name }, { signal }) {
      yield* context.watch(["progress", "plan", "topology"], name, signal, () => catalogue.overview(name));
    },

    async pinPlan(request) {
      const info = await catalogue.findReady(request);
      if (!(await plans.pin(request.name, info.id)))
        throw new SentinelError("not-found", `plan_id: plan ${info.id} is no longer kept`);
      announcePin(request.name, info.id);
      return { info: { ...info, active: true, pinned: true } };
    },

    async unpinPlan({ name }) {
      await plans.unpin(name);
      const { active } = await catalogue.overview(name);
      announcePin(name, undefined);
      return { info: active };
    },
  };
}
