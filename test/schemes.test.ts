// The paper's solvers and the rivals, held against references that share no code with them.
import { readNetwork } from "@sentinel/formats";
import { circuitsOf, whatIf, withoutCircuits } from "@sentinel/model";
import {
  assess,
  b4,
  equalFlows,
  failureOf as describeRepair,
  loadHighs,
  repairFrom,
  SCHEMES,
  shortestBackups,
  solveExactly,
  teBtOf,
  withDisjointTunnels,
} from "@sentinel/schemes";
import { bridgesOf, planNetwork } from "@sentinel/te";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { auditPlan } from "./reference/audit.ts";
import { bruteForcePeak } from "./reference/brute-force.ts";
import { baselineOptimum, failureOptimum } from "./reference/optima.ts";
import { anyInstance, demand, failureOf, networkOf, pathOf, wanLike } from "./support/networks.ts";
import { inRepository } from "./support/planning.ts";

const paperExample = await readNetwork(inRepository("examples/paper.yaml"));
const assessed = (name, instance, options = {}) =>
  assess(SCHEMES[name], instance, circuitsOf(instance.network), options);
const forAny = (numRuns, check) => fc.assert(fc.asyncProperty(anyInstance, check), { seed: 6, numRuns });
const expectNear = (found, expected) => expect(Math.abs(found - expected)).toBeLessThanOrEqual(1e-5 * (1 + expected));

test.each(["paper", "exact", "shortest-detour"])("%s gives a valid plan on any network", { tags: ["slow"] }, (name) =>
  forAny(40, async (instance) => {
    expect(auditPlan((await SCHEMES[name](instance, { candidates: 4 })).plan).faults).toEqual([]);
  }),
);

test("the evaluator agrees with what-if on every scheme that has a plan", () =>
  forAny(25, async (instance) => {
    for (const name of ["sentinel", "shortest-detour", "rescaling", "ffc"]) {
      const { evaluator, plan, after } = await SCHEMES[name](instance, {});
      for (const circuit of circuitsOf(instance.network)) {
        const [ours, theirs] = [evaluator.judge(circuit, after(circuit)), whatIf(plan, [circuit.name]).settled];
        expectNear(ours.maxUtilization, theirs.maxUtilization);
        expectNear(ours.lostMbps, theirs.lostMbps);
      }
    }
  }));

describe("paper", () => {
  test("its plan depends on the seed, and on nothing else", async () => {
    const instance = { network: b4(10), demands: equalFlows(b4(10), 10, 3, 1) };
    const [first, again, other] = await Promise.all([1, 1, 2].map((seed) => SCHEMES.paper(instance, { seed })));
    expect(again.plan).toEqual(first.plan);
    expect(other.plan).not.toEqual(first.plan);
  });

  test("with a small ε it finds the backup of the paper's Fig. 1", async () => {
    const { plan } = await SCHEMES.paper(paperExample, { epsilon: 0.1 });
    const { backups, settled } = failureOf(plan, "R2--R1");
    expect(backups.map(({ links }) => pathOf(plan, links))).toEqual(["R2 R3 R5 R1"]);
    expect(settled.maxUtilization).toBeLessThan(1.1);
  });
});

describe("exact", () => {
  test(
    "equals brute force, from the default solver's start and from shortest backups",
    { tags: ["slow"] },
    async () => {
      const highs = await loadHighs();
      const seen = { cases: 0, beatingShortest: 0 };
      const network = networkOf("a-b 10, b-c 7, c-d 10, d-a 5, a-c 4, b-e 6, e-d 8");
      for (let seed = 1; seed <= 6; seed++) {
        const demands = equalFlows(network, 3, 1, seed).map((each, at) => ({ ...each, rateMbps: 3 + 2 * at }));
        const { plan, evaluator } = await SCHEMES.exact({ network, demands }, { candidates: 99, extraTunnels: false });
        for (const failure of plan.failures) {
          const best = bruteForcePeak(plan, failure.links, 70);
          if (best === undefined) continue;
          const problem = teBtOf(evaluator, evaluator.graph, failure, { candidates: 99 });
          const peakOf = (decisions) =>
            describeRepair(evaluator, failure, repairFrom(problem, decisions)).settled.maxUtilization;
          const start = shortestBackups(problem);
          expectNear(failure.settled.maxUtilization, best);
          expectNear(peakOf(solveExactly(highs, problem, start, 60_000).decisions), best);
          expect(failure.settled.mipGap).toBe(0);
          seen.cases++;
          if (peakOf(start) > best * 1.01) seen.beatingShortest++;
        }
      }
      expect(seen.cases).toBeGreaterThan(25);
      expect(seen.beatingShortest).toBeGreaterThan(10);
    },
  );

  test("out of time, it keeps the default solver's answer and reports the gap", async () => {
    const instance = wanLike(10, 1);
    const { plan, notes } = await SCHEMES.exact(instance, { timeLimitMs: 0 });
    const usual = await planNetwork(instance.network, instance.demands);
    expect(auditPlan(plan).faults).toEqual([]);
    plan.failures.forEach(({ settled }, at) =>
      expectNear(settled.maxUtilization, usual.failures[at].settled.maxUtilization),
    );
    expect(plan.failures.some(({ settled }) => settled.mipGap > 0)).toBe(true);
    expect(notes).toEqual([expect.stringContaining("the time limit ended")]);
  });
});

describe("the bounds", () => {
  test("lp-bound is the optimum of program (2), and loses only what Sentinel must", () =>
    forAny(25, async (instance) => {
      const plan = await planNetwork(instance.network, instance.demands);
      (await assessed("lp-bound", instance)).cases.forEach(({ maxUtilization, lostMbps }, at) => {
        expectNear(maxUtilization, failureOptimum(plan, plan.failures[at].links).value);
        expectNear(lostMbps, plan.failures[at].settled.lostMbps);
      });
    }));

  test("reoptimize is the multicommodity optimum of what survives", () =>
    forAny(25, async (instance) => {
      for (const { circuit, maxUtilization } of (await assessed("reoptimize", instance)).cases) {
        const { network, demands } = withoutCircuits(instance.network, instance.demands, [circuit]);
        expectNear(maxUtilization, network.links.length > 0 ? baselineOptimum(network, demands).value : 0);
      }
    }));

  test("on a network too large for HiGHS, reoptimize says how near it is", async () => {
    const { network, demands } = wanLike(42, 2);
    const [circuit] = circuitsOf(network);
    const { worstUtilization, worstLostMbps, notes } = await assess(
      SCHEMES.reoptimize,
      { network, demands },
      [circuit],
      {},
    );
    const stated = Number(/at most ([\d.]+)% above/.exec(notes[0])[1]) / 100;
    const excess =
      worstUtilization / baselineOptimum(withoutCircuits(network, [], [circuit.name]).network, demands).value - 1;
    expect([excess > -1e-6, excess <= stated + 1e-4, worstLostMbps]).toEqual([true, true, 0]);
  });
});

describe("rescaling", () => {
  test("a flow's tunnels share nothing but bridges, and it loses traffic only to those", () =>
    forAny(100, async (instance) => {
      const { network } = instance;
      const bridges = bridgesOf(network);
      for (const { pinnedTunnels } of withDisjointTunnels(instance, {})) {
        const used = pinnedTunnels.flatMap(({ links }) => links.map((link) => network.links[link].circuit));
        const avoidable = used.filter((circuit) => !bridges.includes(circuit));
        expect(new Set(avoidable).size).toBe(avoidable.length);
        if (avoidable.length > 0) expect(pinnedTunnels.length).toBeGreaterThan(1);
      }
      const losing = SCHEMES.rescaling(instance, {}).plan.failures.filter(({ settled }) => settled.lostMbps > 0);
      expect(bridges).toEqual(expect.arrayContaining(losing.map(({ name }) => name)));
    }));

  test.each(["-", ">"])("a shortest path that blocks all others gives way to a pair, on links like a%sb", (arrow) => {
    const network = networkOf("s-a, a-b, b-t, s-c 1, c-d 1, d-b 1, a-e 1, e-f 1, f-t 1".replaceAll("-", arrow));
    const [{ pinnedTunnels }] = withDisjointTunnels({ network, demands: [demand(network, "s", "t", 5)] }, {});
    expect(pinnedTunnels.map(({ links }) => pathOf({ network }, links)).sort()).toEqual(["s a e f t", "s c d b t"]);
  });

  test("traffic with no tunnel left is counted as lost", async () => {
    const network = networkOf("a-b, a-c, c-b");
    const figures = await assessed("rescaling", { network, demands: [demand(network, "a", "b", 6, "a b")] });
    expect(figures.cases[0]).toMatchObject({ circuit: "a--b", lostMbps: 6, maxUtilization: 0 });
  });
});

describe("ffc", () => {
  test("no failure but a bridge's overloads a link or loses traffic", () =>
    forAny(60, async (instance) => {
      const { cases, bridges, baselineUtilization } = await assessed("ffc", instance);
      expect(bridges).toEqual(bridgesOf(instance.network));
      expect(baselineUtilization).toBeLessThan(1 + 1e-5);
      for (const { circuit, maxUtilization, lostMbps } of cases) {
        expect(maxUtilization).toBeLessThan(1 + 1e-5);
        if (!bridges.includes(circuit)) expect(lostMbps).toBe(0);
      }
    }));

  test.each([
    // Three paths of 10, 10 and 4 behind a bridge: any two carry 14, and all three 24.
    [5, 5, 0],
    [20, 14, 6],
    [50, 14, 10],
  ])("of %i Mbit/s it admits %i, which costs %i of what could be carried", async (offered, admitted, loss) => {
    const network = networkOf("s-a 100, a-b 10, a-c 10, c-b 10, a-d 4, d-b 4");
    const figures = await assessed("ffc", { network, demands: [demand(network, "s", "b", offered)] });
    expectNear(figures.admittedMbps, admitted);
    expectNear(figures.capacityLossMbps, loss);
    expect(figures.bridges).toEqual(["s--a"]);
  });
});

test("shortest-detour is blind to load, where Sentinel is not", async () => {
  const network = networkOf("a-b, a-c 2, c-b 2, a-d, d-e, e-b");
  const instance = { network, demands: [demand(network, "a", "b", 8, "a b")] };
  const peaks = await Promise.all(["shortest-detour", "sentinel"].map((name) => assessed(name, instance)));
  expect(peaks.map(({ worstUtilization }) => worstUtilization)).toEqual([4, 0.8]);
});
