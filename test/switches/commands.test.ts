import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { writePlan } from "@sentinel/formats";
import { compile } from "@sentinel/rules";
import { describe, expect, test } from "vitest";
import { certificates } from "../support/certificates.ts";
import { COMMAND, json, running } from "../support/command.ts";
import { inRepository } from "../support/planning.ts";
import { realNetwork } from "../support/real-network.ts";
import { scratch } from "../support/scratch.ts";
import { paperWeighted } from "../support/wired-plans.ts";

const PAPER = inRepository("examples/paper.yaml");

describe("lab", () => {
  const RECOVERED = { outageMs: expect.any(Number), pairs: 1, pairsDelivering: 1 };
  const gentle = ["--packet-rate", "500", "--duration", "2 s"];

  test("runs a network with gateways and a tunnel circuit", () => {
    const sites = inRepository("examples/sites.yaml");
    expect(json("lab", sites, "--fail", "Oslo--Rome", ...gentle).runs).toMatchObject([
      { pairs: 6, pairsDelivering: 6 },
    ]);
  });

  test("--shell survives mistakes, sees a cable come back, and ends with the shell's exit code", () => {
    const input = [
      "unplug R9; on R9 true; unplug R4",
      "on R4 ping -c 1 -w 1 10.1.0.10 || echo cut off",
      "plug R4; on R4 ping -c 1 -i 0.2 -w 30 10.1.0.10 && exit 7",
    ].join("\n");
    const { status, stdout, stderr } = spawnSync(COMMAND, ["lab", PAPER, "--shell"], { input, encoding: "utf8" });
    expect(status, stderr).toBe(7);
    expect(stdout).toMatch(/R4 +10.4.0.10[^]*cut off/);
    expect(stderr).toMatch(/error: no .* is named "R9"[^]*HOST is one of R/);
  });

  test("fails the busiest circuit of the paper's example, and the traffic recovers", () => {
    const result = json("lab", PAPER, ...gentle);
    expect(result.runs).toMatchObject([{ circuits: ["R2--R1"], ...RECOVERED }]);
    expect(result.lost).toBeLessThan(result.sent / 10);
  });

  test("a silent failure is found by BFD, and its outage shows the wait", () => {
    const { runs, lost, outageMs } = json(
      "lab",
      PAPER,
      "--fail",
      "R1--R2",
      "--silent",
      "--bfd-interval",
      "200",
      ...gentle,
    );
    expect(runs).toMatchObject([RECOVERED]);
    expect(lost).toBeGreaterThan(0);
    // BFD cannot give up before it has missed two packets.
    expect(outageMs).toBeGreaterThan(300);
  });

  test("a control delay holds back the flip, and a dead agent prevents it, but traffic recovers either way", () => {
    const delayed = json("lab", PAPER, "--fail", "R4--R3", "--control-delay", "100 ms", "--runs", "2", ...gentle);
    expect(delayed.runs).toMatchObject(Array(2).fill({ pointersFlipped: 1, isOverloaded: true, pairsDelivering: 1 }));
    expect(delayed.flipMs).toBeGreaterThan(195);
    const alone = json("lab", PAPER, "--fail", "R4--R3", "--kill-agent", ...gentle);
    expect(alone.runs).toMatchObject([{ pointersFlipped: 0, flipMs: null, pairsDelivering: 1 }]);
    // Twice the capacity is offered to one link, so the shaper must have dropped a part.
    expect(alone.lost).toBeGreaterThan(alone.sent / 20);
  });

  test("rescaling overloads what survives", () => {
    const result = json("lab", PAPER, "--scheme", "rescaling", "--fail", "R4--R3", "--control-delay", "200", ...gentle);
    expect(result.runs).toMatchObject([{ pointersFlipped: 1, isOverloaded: true, pairsCutOff: 0, pairsDelivering: 1 }]);
  });

  test("rescaling waits for the controller, even at the ingress", () => {
    // A load that the surviving tunnels can carry, since congestion may lose packets to the end of the run.
    const light = scratch()("light.yaml", readFileSync(PAPER, "utf8").replace("rate: 30 Gbps", "rate: 10 Gbps"));
    const result = json("lab", light, "--scheme", "rescaling", "--fail", "R4--R3", "--control-delay", "300", ...gentle);
    expect(result.runs).toMatchObject([{ pointersFlipped: 1, isOverloaded: false, ...RECOVERED }]);
    // The news and the flip each cross the control channel.
    expect(result.outageMs).toBeGreaterThan(450);
  });

  test("FFC sends only what it admits, and recovers without overload", () => {
    const result = json("lab", PAPER, "--scheme", "ffc", "--control-delay", "50", "--equal-packets", ...gentle);
    expect(result.admittedMbps).toBeCloseTo(20_000);
    expect(result.runs).toMatchObject([
      { circuits: ["R2--R1"], pointersFlipped: 1, isOverloaded: false, ...RECOVERED },
    ]);
    expect(result.lost).toBeGreaterThan(0);
  });

  test("every pair of B4 delivers after each of its 19 failures", () => {
    const { runs } = json(
      "lab",
      inRepository("examples/b4.yaml"),
      "--fail-each",
      "--packet-rate",
      "300",
      "--duration",
      "500",
    );
    expect(runs).toMatchObject(Array(19).fill({ pairs: 132, pairsDelivering: 132 }));
  });

  test("what a bridge cuts off is lost, and is no failed check", () => {
    const network = scratch()(
      "line.yaml",
      "{ links: [{ a: a, b: b, capacity: 9 }], demands: [{ from: a, to: b, rate: 1 }] }",
    );
    expect(json("lab", network, ...gentle)).toMatchObject({
      outageMs: null,
      runs: [{ pairsDelivering: 0, pairsCutOff: 1 }],
    });
  });

  /** Everything that the lab starts has its folder in its environment or its arguments. */
  const processesUsing = (folder) =>
    readdirSync("/proc").filter((pid) => {
      try {
        return ["environ", "cmdline"].some((part) =>
          readFileSync(`/proc/${pid}/${part}`, "utf8").includes(`${folder}/sentinel-lab-`),
        );
      } catch {
        return false;
      }
    });

  test.each([
    ["while it builds", "db.sock"],
    ["while it runs", "controller0.sock"],
  ])("Ctrl-C %s leaves no process and no file", async (_, sign) => {
    const folder = dirname(scratch()("any"));
    const { child, exitCode } = running(["lab", PAPER, "--duration", "200 s"], { TMPDIR: folder });
    await expect.poll(() => readdirSync(folder, { recursive: true }).some((name) => name.endsWith(sign))).toBe(true);
    expect(processesUsing(folder).length).toBeGreaterThan(1);
    child.kill("SIGINT");
    expect(await exitCode).toBe(130);
    expect([processesUsing(folder), readdirSync(folder)]).toEqual([[], []]);
  });

  test("even kill -9 leaves no process", async () => {
    const folder = dirname(scratch()("any"));
    const { child } = running(["lab", PAPER, "--duration", "200 s"], { TMPDIR: folder });
    await expect
      .poll(() => readdirSync(folder, { recursive: true }).some((name) => name.endsWith("controller0.sock")))
      .toBe(true);
    expect(processesUsing(folder).length).toBeGreaterThan(1);
    child.kill("SIGKILL");
    await expect.poll(() => processesUsing(folder)).toEqual([]);
  });

  test("says what to install, and what rights it lacks", () => {
    const file = scratch();
    const labWith = (SENTINEL_PATH) =>
      spawnSync(COMMAND, ["lab", PAPER], { encoding: "utf8", env: { ...process.env, SENTINEL_PATH } });
    for (const program of ["ip", "tc", "unshare", "nsenter", "setpriv"]) symlinkSync("/bin/false", file(program));
    expect(labWith(file(""))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("apt-get install openvswitch-switch ethtool nftables\n"),
    });
    expect(labWith(`${file("")}:${process.env.PATH}:/usr/sbin:/sbin`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("cannot make a network namespace: run it as root"),
    });
  });
});

describe("agent", () => {
  test("installs a plan, reads it again on SIGHUP, outlives a bad one, and leaves its rules on SIGTERM", async () => {
    const [file, old, next] = [scratch()("plan.json"), await paperWeighted(1, 1, 1), await paperWeighted(1, 2, 3)];
    await writePlan(old, file);
    const network = await realNetwork(old);
    const { child, lines, exitCode } = running([
      "agent",
      file,
      "--listen",
      "127.0.0.1:0",
      "--drain",
      "300",
      "--connect-timeout",
      "60 s",
    ]);
    const logged = (pattern) => expect.poll(() => lines.join("\n")).toMatch(pattern);
    await logged(/listening/);
    await network.connect([Number(/port (\d+)/.exec(lines[0])[1])]);
    await logged(/7 of 7 switches in sync; 1 flow up/);

    const lost = await network.lostDuring(async () => {
      writeFileSync(file, "{ broken");
      child.kill("SIGHUP");
      await logged(/plan not installed: .*not a plan/);
      await writePlan(next, file);
      child.kill("SIGHUP");
      await logged(`plan ${compile(next).fingerprint} installed`);
      child.kill("SIGTERM");
      expect(await exitCode).toBe(0);
    });
    expect(lost).toBe(0);
  });

  test("programs switches over TLS", async () => {
    const [file, plan] = [scratch(), await paperWeighted(1, 1, 1)];
    await writePlan(plan, file("plan.json"));
    const [ours, theirs] = certificates(file, "authority", "agent", "switch").map(({ paths }) => paths);
    const network = await realNetwork(plan);
    // The agent runs beside the switches here, since they have to reach it by TCP themselves.
    await network.run(["ip", "link", "set", "lo", "up"]);
    const tls = ["--tls-key", ours.key, "--tls-cert", ours.cert, "--tls-ca", ours.ca];
    network.run([process.execPath, COMMAND, "agent", file("plan.json"), ...tls]).catch(() => undefined);
    const controllers = plan.network.switches.flatMap(({ name }) => [
      "--",
      "set-controller",
      network.bridgeOf(name),
      "ssl:127.0.0.1:6653",
    ]);
    await network.run(["ovs-vsctl", "set-ssl", theirs.key, theirs.cert, theirs.ca, ...controllers]);
    await expect.poll(() => network.losingFlows()).toEqual([]);
  });
});
