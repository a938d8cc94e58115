import { unescape } from "node:querystring";
import { DEFAULT_ADDRESSES, type Address, type ServiceName } from "./address.ts";
import { limitsFrom, type Limits } from "./limits.ts";
import type { Settings, TlsFiles } from "./settings.ts";

const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"] as const;

/** How to reach Redis or NATS. */
export interface ServerAccess {
  /** Without credentials, so that no message can give them away. */
  readonly url: string;
  readonly username: string | undefined;
  readonly password: string | undefined;
  readonly tls: TlsFiles | undefined;
}

export interface RedisAccess extends ServerAccess {
  /** Redis Sentinels, which say where the primary is. The URL then gives only the scheme and the database. */
  readonly sentinels?: {
    readonly addresses: readonly Address[];
    readonly primaryName: string;
    readonly username: string | undefined;
    readonly password: string | undefined;
  };
}

/** What every service reads. It is plain data, so it can be handed to a thread. It holds secrets: never log it. */
export interface CommonConfig {
  readonly service: ServiceName;
  readonly listen: Address;
  /** With `ca`, clients must present a certificate that it has signed. */
  readonly tls: TlsFiles;
  /** With none of either kind, whoever can connect may do anything. */
  readonly tokens: { readonly read: readonly string[]; readonly write: readonly string[] };
  readonly metricsListen: Address | undefined;
  readonly limits: Limits;
  readonly redis: RedisAccess;
  readonly nats: ServerAccess;
  readonly logLevel: (typeof LOG_LEVELS)[number];
  /** Events only say when to look. Without one, Redis is read this often. */
  readonly reconcileMs: number;
  /** A connection that is silent for this long, though it was asked something, is replaced. */
  readonly silenceMs: number;
}

function serverAccess(
  settings: Settings,
  server: string,
  fallback: string,
  [plain, secure]: readonly [string, string],
): ServerAccess {
  const url = new URL(settings.url(`${server}_URL`, fallback, new RegExp(`^(${plain}|${secure})$`)));
  const inUrl = (part: string): string | undefined => (part === "" ? undefined : unescape(part));
  const username = settings.text(`${server}_USER`) ?? inUrl(url.username);
  const password = settings.text(`${server}_PASSWORD`) ?? inUrl(url.password);
  url.username = url.password = "";

  const tls = settings.tls(`${server}_TLS`);
  const isSecure = url.protocol === `${secure}:`;
  if (!isSecure && (tls.ca ?? tls.cert) !== undefined)
    throw settings.fault(`${server}_URL`, `must start with ${secure}://, since TLS files are given`);
  return { url: url.toString(), username, password, tls: isSecure ? tls : undefined };
}

function redisAccess(settings: Settings): RedisAccess {
  const access = serverAccess(settings, "REDIS", "redis://127.0.0.1:6379", ["redis", "rediss"]);
  const primaryName = settings.text("REDIS_PRIMARY_NAME");
  if ((settings.text("REDIS_SENTINELS") === undefined) !== (primaryName === undefined))
    throw settings.fault("REDIS_SENTINELS", "and SENTINEL_REDIS_PRIMARY_NAME go together");
  if (primaryName === undefined) return access;
  const [username, password] = ["USER", "PASSWORD"].map((part) => settings.text(`REDIS_SENTINELS_${part}`));
  return {
    ...access,
    sentinels: { addresses: settings.addresses("REDIS_SENTINELS", ""), primaryName, username, password },
  };
}

export function metricsListenFrom(settings: Settings): Address | undefined {
  if (settings.text("METRICS_LISTEN") === undefined) return undefined;
  return settings.listenAddress("METRICS_LISTEN", "", "TLS", "METRICS_INSECURE");
}

export const logLevelFrom = (settings: Settings): CommonConfig["logLevel"] =>
  settings.choice("LOG_LEVEL", "info", LOG_LEVELS);

export function commonConfig(service: ServiceName, settings: Settings): CommonConfig {
  const tls = settings.tls("TLS", "TLS_CLIENT_CA");
  if (tls.ca !== undefined && tls.cert === undefined)
    throw settings.fault("TLS_CLIENT_CA", "needs SENTINEL_TLS_CERT and SENTINEL_TLS_KEY");
  const tokens = { read: settings.tokens("READ_TOKENS"), write: settings.tokens("WRITE_TOKENS") };
  const knowsClients = tls.ca !== undefined || tokens.read.length + tokens.write.length > 0;
  const lacks = tls.cert === undefined ? "TLS" : knowsClients ? undefined : "tokens or client certificates";
  return {
    ...{ service, tls, tokens },
    listen: settings.listenAddress("LISTEN", DEFAULT_ADDRESSES[service], lacks),
    metricsListen: metricsListenFrom(settings),
    limits: limitsFrom(settings),
    redis: redisAccess(settings),
    nats: serverAccess(settings, "NATS", "nats://127.0.0.1:4222", ["nats", "tls"]),
    logLevel: logLevelFrom(settings),
    reconcileMs: settings.wholeNumber("RECONCILE_MS", 2000, 10),
    silenceMs: settings.silenceMs(),
  };
}
