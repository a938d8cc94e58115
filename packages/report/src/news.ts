// What the dashboard tells its page. Each server-sent event has one part, and replaces that part's last value.
import type { GetAgentStatusResponse, MeasuredDemand, NetworkInfo, PlanInfo } from "@sentinel/proto/api";
import type { Report } from "./model.ts";

export type { Chart } from "./model.ts";

/** The dashboard sends a pulse this often, so that the page can tell silence from calm. */
export const PULSE_MS = 1000;

export interface Pulse {
  /** By the dashboard's clock, as the browser's may be wrong. */
  readonly time: Date;
  /** It changes when the dashboard is upgraded. */
  readonly pageVersion: string;
  /** How often the agent reads the loads. */
  readonly measureMs: number;
}

/** Something that the dashboard no longer hears from. */
export interface Gap {
  readonly source: "topology" | "failure-planner" | "switch-agent" | "active-agent";
  readonly since: Date;
  readonly reason: string;
}

/** The API's LinkLoad without what the chart has already, as there is one for each link in each reading. */
export type Load = readonly [
  circuit: string,
  from: string,
  plannedMbps: number,
  measuredMbps: number | null,
  remark: "" | "stale" | "apart",
];

export interface MeasuredDemands {
  readonly reportTime?: Date | undefined;
  readonly count: number;
  readonly staleCount: number;
  readonly totalMbps: number;
  /** Only so many: the stale ones first, and then the largest. */
  readonly listed: readonly MeasuredDemand[];
}

/** The state of something too large for an event, which the page fetches when its version changes. */
export interface Drawing {
  readonly version?: string;
  /** Why a newer one could not be made. */
  readonly fault?: string;
}

export interface PlanFigures {
  readonly planId: number;
  readonly report: Report;
}

export interface ClusterNews {
  readonly pulse: Pulse;
  readonly networks: readonly NetworkInfo[];
  readonly clusterGaps: readonly Gap[];
}

/** Null says that there is no such thing. A part that is not known yet is not sent. */
export interface NetworkNews {
  readonly info: NetworkInfo | null;
  /** Newest first. */
  readonly plans: readonly PlanInfo[];
  /** The last from an active agent, or a standby's if none has been active. */
  readonly status: Omit<GetAgentStatusResponse, "loads" | "loadTime"> | null;
  readonly loads: { readonly time?: Date | undefined; readonly links: readonly Load[] };
  readonly demands: MeasuredDemands | null;
  readonly chart: Drawing;
  readonly figures: Drawing;
  readonly gaps: readonly Gap[];
}
