import { setImmediate as nextTurn } from "node:timers/promises";
import { sum } from "@sentinel/model";
import type { Measuring, ReportMeasuredDemandsRequest } from "@sentinel/proto/api";
import { Bell, type Context } from "@sentinel/runtime";
import type { TopologyLink } from "../topology-link.ts";
import type { Rates } from "./demand-tally.ts";

interface Report {
  readonly rates: Rates;
  readonly intervalMs: number;
}

const NOTHING_REPORTED: Measuring = { reportTime: undefined, freshCount: 0, staleCount: 0, error: "" };

/** Gives topology each interval's rates, and keeps trying until the next interval's take their place. */
export class DemandReporter {
  status = NOTHING_REPORTED;
  readonly #context: Context;
  readonly #topology: TopologyLink;
  readonly #name: string;
  readonly #bell = new Bell();
  #unsent: Report | undefined;

  constructor(context: Context, topology: TopologyLink, name: string, until: AbortSignal) {
    this.#context = context;
    this.#topology = topology;
    this.#name = name;
    context.repeat(() => this.#send(), { bell: this.#bell, until });
  }

  /** `flowCount` includes the flows that have no good figure. */
  report(rates: Rates, flowCount: number, intervalMs: number): void {
    const freshCount = sum(Array.from(rates.values(), ({ size }) => size));
    this.status = { ...this.status, freshCount, staleCount: Math.max(0, flowCount - freshCount) };
    this.#unsent = { rates, intervalMs };
    this.#bell.ring();
  }

  /** The network's demands are no longer measured. */
  forget(): void {
    this.#unsent = undefined;
    this.status = NOTHING_REPORTED;
  }

  async #send(): Promise<void> {
    const report = this.#unsent;
    if (!report) return;
    const { log, bus } = this.#context;
    const fields = { network: this.#name, fresh: this.status.freshCount, stale: this.status.staleCount };
    try {
      const info = await this.#topology.reportDemands(this.#messagesOf(report));
      if (this.#unsent === report) this.#unsent = undefined;
      this.status = { ...this.status, reportTime: new Date(), error: "" };
      log.info({ ...fields, revision: info?.revision }, "demands reported");
    } catch (error) {
      const reason = (error as Error).message;
      if (reason !== this.status.error) log.warn({ ...fields, reason }, "demands not reported");
      this.status = { ...this.status, error: reason };
    }
    bus.announceHereToo("switches", this.#name);
  }

  /** One ingress in each turn of the event loop, so that encoding a large matrix never holds up a pointer flip. */
  async *#messagesOf({ rates, intervalMs }: Report): AsyncGenerator<Partial<ReportMeasuredDemandsRequest>> {
    yield { name: this.#name, intervalMs, more: true };
    for (const [ingress, byEgress] of rates) {
      await nextTurn();
      const demands = Array.from(byEgress, ([egress, rateMbps]) => ({
        ...{ ingress, egress, rateMbps },
        ...{ stale: false, measureTime: undefined },
      }));
      yield { demands, more: true };
    }
    yield {};
  }
}
