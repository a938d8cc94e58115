import { Gauge } from "prom-client";
import type { Context } from "./context.ts";

/** What every service says of itself and of its Redis. A gauge with nothing to say is left out. */
export function registerHealthMetrics({ metrics, database }: Context, isReady: () => boolean): void {
  const gauge = (name: string, help: string, read: () => number | boolean | undefined): unknown =>
    new Gauge({
      ...{ name, help, registers: [metrics] },
      collect() {
        const value = read();
        if (value === undefined) this.remove();
        else this.set(Number(value));
      },
    });
  gauge("sentinel_ready", "1 while /readyz answers 200.", isReady);
  gauge(
    "sentinel_redis_usable",
    "1 while Redis is connected, takes writes and is fit for use.",
    () => database.trouble === undefined,
  );
  gauge(
    "sentinel_redis_durable",
    "1 if Redis is set up to keep every write that it acknowledges.",
    () => database.fitness && database.fitness.faults.length + database.fitness.risks.length === 0,
  );
  gauge("sentinel_redis_memory_ratio", "Redis's used memory over its maxmemory.", () => database.fitness?.memoryRatio);
}
