import { readNetwork, readPlan } from "@sentinel/formats";
import { describe, expect, test } from "vitest";
import { auditPlan } from "./reference/audit.ts";
import { json, sentinel } from "./support/command.ts";
import { inRepository } from "./support/planning.ts";
import { scratch } from "./support/scratch.ts";

const [PAPER, B4] = ["paper", "b4"].map((name) => inRepository(`examples/${name}.yaml`));
const near = (value) => expect.closeTo(value, 4);

describe("compare", () => {
  test("gives the figures of the paper's section II", () => {
    const { schemes, failures } = json("compare", PAPER, "--fail", "R1--R2");
    expect(failures).toEqual(["R2--R1"]);
    expect(schemes).toMatchObject({
      sentinel: { worstUtilization: near(1), admittedMbps: 30_000, worstOverloadMbps: 0 },
      rescaling: { worstUtilization: near(1.5), admittedMbps: 30_000, worstOverloadMbps: near(25_000) },
      ffc: { worstUtilization: near(1), admittedMbps: near(20_000), capacityLossMbps: near(10_000) },
      "shortest-detour": { rules: expect.any(Number) },
      "lp-bound": { worstUtilization: near(1), rules: null },
      reoptimize: { worstUtilization: near(1), rules: null },
    });
  });

  test("prints a table or CSV of the schemes asked for", { tags: ["slow"] }, () => {
    const words = ["compare", PAPER, "--fail", "R2--R1", "--schemes", "exact,rescaling", "ffc"];
    expect(sentinel(...words).stdout).toMatch(
      /\nexact .*\nrescaling +30 Gbit\/s +1.000 +1.500 .*\nffc .*\n\nffc: .*10 Gbit/,
    );
    const [header, , rescaling] = sentinel(...words, "--csv")
      .stdout.split("\n")
      .map((line) => line.split(","));
    expect([rescaling[0], rescaling[header.indexOf("worstUtilization")]]).toEqual(["rescaling", "1.5"]);
  });

  test("a scheme that runs out of time is named, and the others stand", () => {
    const { schemes, unfinished } = json("compare", B4, "--schemes", "ffc,sentinel", "--time-limit", "0");
    expect([Object.keys(schemes), unfinished]).toEqual([
      ["sentinel"],
      { ffc: expect.stringContaining("--time-limit") },
    ]);
  });
});

test.each(["paper", "exact"])("plan --solver %s writes a valid plan", { tags: ["slow"] }, async (solver) => {
  const out = scratch()("plan.json");
  const { mip } = json("plan", PAPER, "--solver", solver, "--epsilon", "0.3", "--out", out);
  const plan = await readPlan(out);
  expect(auditPlan(plan).faults).toEqual([]);
  expect([mip, plan.failures[0].settled.mipGap]).toEqual(
    solver === "exact" ? [{ proven: 10, worstGap: 0 }, 0] : [undefined, undefined],
  );
});

describe("generate", () => {
  test("makes the paper's scale-free setting, the same for the same seed", { tags: ["slow"] }, async () => {
    const [text, again, other] = ["3", "3", "4"].map(
      (seed) => sentinel("generate", "scale-free", "--seed", seed).stdout,
    );
    expect([again === text, other === text]).toEqual([true, false]);
    const { network, demands } = await readNetwork(scratch()("net", text));
    expect(network.switches).toHaveLength(100);
    expect(network.links).toMatchObject(Array(586).fill({ capacityMbps: 100_000 }));
    expect(demands).toMatchObject(Array(30).fill({ rateMbps: 15_000 }));
  });

  test("makes a torus with equal flows between all pairs", async () => {
    const out = scratch()("torus.json");
    json("generate", "torus", "--rows", "3", "--columns", "4", "--out", out);
    const { network, demands } = await readNetwork(out);
    expect(network.links).toMatchObject(Array(48).fill({ capacityMbps: 100_000 }));
    expect(demands).toMatchObject(Array(12 * 11).fill({ rateMbps: 500 }));
  });

  test("makes B4 as published, with a gravity matrix of the peak asked for", async () => {
    const out = scratch()("b4.json");
    expect(json("generate", "b4", "--gravity", "60%", "--capacity", "100G", "--out", out)).toMatchObject({
      flows: 132,
    });
    expect((await readNetwork(out)).network).toEqual({ ...(await readNetwork(B4)).network, protection: undefined });
    expect(json("plan", out).baseline.maxUtilization).toBeCloseTo(0.6, 2);
  });
});

test.each([
  [["compare", PAPER, "--schemes", "rescale"], 'did you mean "rescaling"'],
  [["plan", PAPER, "--solver", "paper", "--epsilon", "0"], "from 0.01 to 1"],
  [["generate", "b4", "--flows", "133"], "only 132 pairs"],
  [["generate", "b4", "--switches", "5"], "are for scale-free"],
  [["generate", "scale-free", "--rows", "5"], "are for torus"],
  [["lab", PAPER, "--scheme", "ffc", "--cluster"], "cannot be used with"],
])("%j is refused", (words, cause) => {
  expect(sentinel(...words)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(cause) });
});
