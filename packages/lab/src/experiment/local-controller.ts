import { join } from "node:path";
import { writePlan } from "@sentinel/formats";
import type { WholePlan } from "@sentinel/proto";
import { compile, type LabelKind } from "@sentinel/rules";
import { AgentProcess } from "./agent-process.ts";
import type { Controller, Response } from "./controller.ts";

/** The hold-down is short and without damping, so that the next failure need not wait. */
const AGENT_OPTIONS = ["--hold-down", "50 ms", "--max-hold-down", "50 ms", "--connect-timeout", "120 s"];

interface Options {
  /** The file of the `sentinel` command. */
  readonly command: string;
  readonly labels?: LabelKind;
  readonly watchPorts: boolean;
  /** As soon as the plan is installed. */
  readonly killAgent?: boolean;
}

/** One `sentinel agent` with one plan. */
export class LocalController implements Controller {
  readonly #plan: WholePlan;
  readonly #options: Options;
  #agent: AgentProcess | undefined;
  /** How many of its lines are about what is over. */
  #linesSeen = 0;

  /** Throws if the plan does not fit its switches. */
  constructor(plan: WholePlan, options: Options) {
    compile(plan, { labels: options.labels });
    this.#plan = plan;
    this.#options = options;
  }

  async start(folder: string): Promise<number[]> {
    const { command, labels, watchPorts } = this.#options;
    const planFile = join(folder, "plan.pb");
    await writePlan(this.#plan, planFile);
    this.#agent = new AgentProcess(command, planFile, [
      ...AGENT_OPTIONS,
      ...(labels ? ["--labels", labels] : []),
      ...(watchPorts ? [] : ["--no-watch-ports"]),
    ]);
    return [(await this.#agent.waitFor("listening")).port];
  }

  async installed(): Promise<void> {
    await this.#agent?.waitFor("installed");
    await this.#agent?.waitFor(
      "status",
      0,
      ({ switches, heldCircuits }) => heldCircuits.length === 0 && switches.every(({ isInSync }) => isInSync),
    );
    this.#newLines();
    if (this.#options.killAgent) await this.close();
  }

  /** A flip takes less than any run's duration. */
  answered(): Promise<void> {
    return Promise.resolve();
  }

  response(): Promise<Response> {
    const lines = this.#newLines();
    // Before that may come the confirmation of the last run's flip back.
    const failedAt = lines.findIndex((line) => line.type === "circuit" && line.isDown);
    const flips = lines
      .slice(failedAt < 0 ? lines.length : failedAt)
      .flatMap((line) => (line.type === "flipped" && line.switches > 0 ? [line] : []));
    return Promise.resolve({
      pointersFlipped: flips.reduce((sum, { switches }) => sum + switches, 0),
      flipMs: flips.length > 0 ? Math.max(...flips.map(({ flipMs }) => flipMs)) : null,
      replanMs: null,
    });
  }

  async recovered(): Promise<void> {
    await this.#agent?.waitFor(
      "status",
      this.#linesSeen,
      (status) => status.downCircuits.length + status.heldCircuits.length === 0,
    );
    this.#newLines();
  }

  async close(): Promise<void> {
    const agent = this.#agent;
    this.#agent = undefined;
    await agent?.kill();
  }

  #newLines(): AgentProcess["lines"] {
    const lines = this.#agent?.lines.slice(this.#linesSeen) ?? [];
    this.#linesSeen += lines.length;
    return lines;
  }
}
