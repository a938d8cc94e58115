import { once } from "node:events";
import { createServer } from "node:http";
import { collectDefaultMetrics } from "prom-client";
import type { Address } from "./address.ts";
import type { Context } from "./context.ts";
import { registerHealthMetrics } from "./health-metrics.ts";

const MAX_CONNECTIONS = 100;

/**
 * /metrics for Prometheus, and /readyz and /livez for probes, since the gRPC probes of Kubernetes cannot do TLS.
 * Resolves with a function that stops it.
 */
export async function serveProbes(
  owner: Pick<Context, "metrics" | "report">,
  { host, port }: Address,
  trouble: () => string | undefined,
): Promise<() => void> {
  const { metrics } = owner;
  collectDefaultMetrics({ register: metrics });
  const server = createServer(({ url }, response) => {
    const answer = (status: number, body: string, type = "text/plain"): unknown =>
      response.writeHead(status, { "content-type": type }).end(body);
    const reason = trouble();
    if (url === "/livez") answer(200, "alive\n");
    else if (url === "/readyz")
      answer(reason === undefined ? 200 : 503, reason === undefined ? "ready\n" : `not ready: ${reason}\n`);
    else if (url !== "/metrics") answer(404, "there is /metrics, /readyz and /livez\n");
    else
      metrics.metrics().then(
        (text) => answer(200, text, metrics.contentType),
        (error: unknown) => {
          owner.report(error);
          answer(500, "the metrics could not be collected\n");
        },
      );
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, host), "listening");
  return () => server.close().closeAllConnections();
}

/** The same, with what a service that uses Redis says of its health. */
export function serveMetrics(
  context: Context,
  address: Address,
  trouble: () => string | undefined,
): Promise<() => void> {
  registerHealthMetrics(context, () => trouble() === undefined);
  return serveProbes(context, address, trouble);
}
