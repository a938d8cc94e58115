import { DASHBOARD_ADDRESS, isLoopback, logLevelFrom, metricsListenFrom, type Address } from "@sentinel/runtime";
import type { CommonConfig, Settings } from "@sentinel/runtime";

/** It holds secrets: never log it. */
export interface DashboardConfig extends Pick<CommonConfig, "metricsListen" | "logLevel" | "silenceMs"> {
  readonly listen: Address;
  readonly tls: { readonly cert: string; readonly key: string } | undefined;
  /** For browsers. With none, whoever can connect may look. */
  readonly tokens: readonly string[];
  /** The names that it is reached by, beside those of loopback. */
  readonly hosts: readonly string[];
  readonly maxViewers: number;
  /** How many networks can be looked at at once, each of which holds its figures in memory. */
  readonly maxNetworks: number;
  readonly measureMs: number;
  readonly withRescaling: boolean;
}

const EVERY_ADDRESS = ["0.0.0.0", "::"];

/** The name in a Host header, without its port, as a browser writes it. Undefined if it is no such thing. */
export function hostIn(header: string): string | undefined {
  if (!/^(?:\[[\da-f:.]+\]|[\w.-]+)(?::\d+)?$/i.test(header) || !URL.canParse(`http://${header}`)) return undefined;
  return new URL(`http://${header}`).hostname.replace(/^\[|[\].]$/g, "");
}

function hostsFrom(settings: Settings, listen: Address): string[] {
  const given = (settings.text("DASHBOARD_HOSTS")?.split(/[\s,]+/) ?? []).map((name) => {
    const host = hostIn(name);
    if (host !== undefined) return host;
    throw settings.fault(
      "DASHBOARD_HOSTS",
      "must list names or addresses, such as wan.example.com, 192.0.2.1 or [::1]",
    );
  });
  return EVERY_ADDRESS.includes(listen.host) ? given : [...given, listen.host.toLowerCase()];
}

/** Unlike the other services it has no waiver, as a browser sends its token in the clear without TLS. */
function checkProtection(settings: Settings, { listen, tls, tokens }: DashboardConfig): void {
  const lacking = [
    ...(tls ? [] : ["TLS (SENTINEL_DASHBOARD_TLS_CERT and _KEY)"]),
    ...(tokens.length > 0 ? [] : ["a token (SENTINEL_DASHBOARD_TOKENS)"]),
  ];
  if (!isLoopback(listen) && lacking.length > 0)
    throw settings.fault("DASHBOARD_LISTEN", `is beyond loopback without ${lacking.join(" and ")}`);
}

export function dashboardConfig(settings: Settings): DashboardConfig {
  const listen = settings.address("DASHBOARD_LISTEN", DASHBOARD_ADDRESS);
  const { cert, key, ca } = settings.tls("DASHBOARD_TLS");
  if (ca !== undefined) throw settings.fault("DASHBOARD_TLS_CA", "has no use: browsers log in with a token");
  const config: DashboardConfig = {
    listen,
    tls: cert !== undefined && key !== undefined ? { cert, key } : undefined,
    tokens: settings.tokens("DASHBOARD_TOKENS"),
    hosts: hostsFrom(settings, listen),
    maxViewers: settings.wholeNumber("DASHBOARD_MAX_VIEWERS", 100, 1, 10_000),
    maxNetworks: settings.wholeNumber("DASHBOARD_MAX_NETWORKS", 16, 1, 1000),
    withRescaling: settings.choice("DASHBOARD_RESCALING", "true", ["true", "false"]) === "true",
    measureMs: settings.wholeNumber("MEASURE_MS", 5000),
    metricsListen: metricsListenFrom(settings),
    logLevel: logLevelFrom(settings),
    silenceMs: settings.silenceMs(),
  };
  const clusterTokens = ["TOKEN", "READ_TOKENS", "WRITE_TOKENS"].flatMap((name) => settings.tokens(name));
  if (config.tokens.some((token) => clusterTokens.includes(token)))
    throw settings.fault("DASHBOARD_TOKENS", "must not be tokens of the cluster, which no browser may hold");
  checkProtection(settings, config);
  return config;
}
