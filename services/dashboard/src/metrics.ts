import { Gauge, Registry } from "prom-client";
import type { Watches } from "./watching/watches.ts";

export function metricsOf(watches: Watches): Registry {
  const registry = new Registry();
  const gauge = (name: string, help: string, read: () => number): unknown =>
    new Gauge({
      ...{ name, help, registers: [registry] },
      collect() {
        this.set(read());
      },
    });
  gauge("sentinel_dashboard_viewers", "Pages that are being sent the news.", () => watches.viewerCount);
  gauge("sentinel_dashboard_networks", "Networks that are watched for them.", () => watches.networkCount);
  return registry;
}
