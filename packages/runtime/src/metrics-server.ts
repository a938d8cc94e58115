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
export async function serveMetrics(
  context: Context,
  { host, port }: Address,
  trouble: () => string | undefined,
): Promise<() => void> {
  const { metrics } = context;
  collectDefaultMetrics({ register: metrics });
  registerHealthMetrics(context, () => trouble() === undefined);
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
          context.report(error);
          answer(500, "the metrics could not be collected\n");
        },
      );
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, host), "listening");
  return () => server.close().closeAllConnections();
}
