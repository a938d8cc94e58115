// The dashboard is a client of the cluster's API like any other, and needs neither Redis nor NATS.
//
//   watch streams --> watching/ --> a Board for each network --> http/ --> server-sent events --> report/page/dashboard
//                         '--> drawing/: the chart and the plan's figures, made in threads, which the page fetches
import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createSecureServer } from "node:https";
import type { AddressInfo } from "node:net";
import { SentinelError } from "@sentinel/proto";
import { PULSE_MS } from "@sentinel/report/news";
import {
  addressText,
  ClusterClient,
  logOf,
  serveProbes,
  Settings,
  type Environment,
  type Service,
} from "@sentinel/runtime";
import { dashboardConfig } from "./config.ts";
import { Lane } from "./drawing/lane.ts";
import { readPage } from "./http/page.ts";
import { routes } from "./http/routes.ts";
import { metricsOf } from "./metrics.ts";
import { Watches } from "./watching/watches.ts";

/** A browser opens up to six. */
const CONNECTIONS_PER_VIEWER = 6;
/** For a connection to say what it wants. Node's own waits are minutes. */
const REQUEST_MS = 10_000;

/** `logTo` is a file descriptor. */
export async function startDashboard(environment: Environment, logTo = 1): Promise<Service & { url: string }> {
  const config = dashboardConfig(new Settings(environment));
  const { listen, metricsListen, tls, silenceMs, measureMs, withRescaling } = config;
  const log = logOf("dashboard", config.logLevel, logTo);
  const page = await readPage();
  const cluster = new ClusterClient(environment);
  const forThreads = { environment: { ...environment }, withRescaling };
  const lanes = { chart: new Lane(forThreads), figures: new Lane(forThreads) };
  const watches = new Watches({ cluster, log, silenceMs, lanes }, config);
  const beat = (): void => watches.board.post("pulse", { time: new Date(), pageVersion: page.version, measureMs });
  const pulse = setInterval(beat, PULSE_MS);
  beat();

  const handler = routes(config, page, watches, log);
  const patience = { headersTimeout: REQUEST_MS, requestTimeout: REQUEST_MS, connectionsCheckingInterval: REQUEST_MS };
  const server = tls
    ? createSecureServer({ ...tls, ...patience, handshakeTimeout: REQUEST_MS }, handler)
    : createServer(patience, handler);
  // One more viewer's worth, so that a browser beyond the limit can be told why.
  server.maxConnections = CONNECTIONS_PER_VIEWER * (config.maxViewers + 1);

  let stopProbes: (() => void) | undefined;
  const close = async (): Promise<void> => {
    clearInterval(pulse);
    stopProbes?.();
    watches.close();
    cluster.close();
    const closed = new Promise((resolve) => server.close(resolve));
    server.closeAllConnections();
    await closed;
  };
  let address = listen;
  try {
    await once(server.listen(listen.port, listen.host), "listening");
    // It is ready whatever else is down, since that is when it is most wanted.
    const probed = { metrics: metricsOf(watches), report: (err: unknown) => log.error({ err }, "unexpected error") };
    if (metricsListen) stopProbes = await serveProbes(probed, (address = metricsListen), () => undefined);
  } catch (error) {
    await close();
    throw new SentinelError("unavailable", `cannot listen on ${addressText(address)}: ${(error as Error).message}`, {
      cause: error,
    });
  }
  const { port } = server.address() as AddressInfo;
  log.info({ port }, "listening");
  return { port, close, url: `${tls ? "https" : "http"}://${addressText({ ...listen, port })}` };
}
