import type { LinkLoad } from "@sentinel/proto/api";
import { Gauge, type Registry } from "prom-client";
import type { Measurer } from "./measurer.ts";

/** A gauge leaves out the links that it has no value for. */
const LINK_GAUGES: readonly (readonly [name: string, help: string, valueOf: (load: LinkLoad) => number | undefined])[] =
  [
    ["planned_mbps", "What the plan in use puts on each link.", ({ plannedMbps }) => plannedMbps],
    [
      "measured_mbps",
      "What each link carries, by its port's counter.",
      (load) => (load.stale ? undefined : load.measuredMbps),
    ],
    ["apart", "1 if the two differ by more than a tenth of the link's capacity.", ({ apart }) => Number(apart)],
  ];

/** `measurers` gives them by network. */
export function addMeasuredMetrics(registry: Registry, measurers: () => Map<string, Measurer>): void {
  for (const [name, help, valueOf] of LINK_GAUGES)
    new Gauge({
      ...{ name: `sentinel_link_${name}`, help, labelNames: ["network", "circuit", "from"], registers: [registry] },
      async collect() {
        const networks = await Promise.all(
          Array.from(measurers(), async ([network, measurer]) => ({ network, ...(await measurer.loads()) })),
        );
        this.reset();
        for (const { network, loads } of networks)
          for (const load of loads) {
            const value = valueOf(load);
            if (value !== undefined) this.set({ network, circuit: load.circuit, from: load.from }, value);
          }
      },
    });
  new Gauge({
    ...{ name: "sentinel_demands_stale", labelNames: ["network"], registers: [registry] },
    help: "Flows whose rate in the last interval was not measured, or has not reached topology.",
    collect() {
      this.reset();
      for (const [network, { measuring }] of measurers())
        if (measuring)
          this.set({ network }, measuring.staleCount + (measuring.error === "" ? 0 : measuring.freshCount));
    },
  });
}
