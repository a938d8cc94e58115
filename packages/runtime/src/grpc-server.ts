import { SentinelError } from "@sentinel/proto";
import { DESCRIPTORS_BASE64 } from "@sentinel/proto/api";
import { ServerCredentials } from "@grpc/grpc-js";
import { createServer, ServerError, Status } from "nice-grpc";
import type { CompatServiceDefinition, Server, ServerMiddleware, ServiceImplementation } from "nice-grpc";
import { HealthDefinition, HealthServiceImpl, HealthState } from "nice-grpc-server-health";
import { ServerReflection, ServerReflectionService } from "nice-grpc-server-reflection";
import { addressText } from "./address.ts";
import { admitting } from "./admission.ts";
import type { Context, Service } from "./context.ts";
import { serveMetrics } from "./metrics-server.ts";
import { sharingNames, type ServiceDescription, type Shortcuts } from "./names.ts";
import type { TlsFiles } from "./settings.ts";
import { STATUSES } from "./statuses.ts";
import { pause } from "./waiting.ts";

const HEALTH_CHECK_MS = 50;
/** For calls that are under way when the service stops. */
const GRACE_MS = 3000;
/** Pings end the streams of a client that has vanished, which would otherwise count against the limit for ever. */
const SERVER_OPTIONS = {
  "grpc.max_receive_message_length": 4 * 2 ** 20,
  "grpc.keepalive_time_ms": 60_000,
  "grpc.max_concurrent_streams": 1000,
};

interface Api {
  readonly name: string;
  readonly addTo: (server: Pick<Server, "add">) => void;
}

export function offering<Definition extends CompatServiceDefinition & ServiceDescription>(
  definition: Definition,
  implementation: ServiceImplementation<Definition>,
  shortcuts?: Shortcuts,
): Api {
  return {
    name: definition.fullName,
    addTo: (server) => server.add(sharingNames(definition, shortcuts), implementation),
  };
}

export interface Offer {
  /** A worker has none. */
  readonly api?: Api;
  /** Why the service is not ready, or undefined if it is. Default: what is wrong with Redis or NATS. */
  readonly trouble?: () => string | undefined;
  readonly draining?: () => Promise<unknown>;
}

function statusFrom(context: Context): ServerMiddleware {
  return async function* (call, callContext) {
    try {
      return yield* call.next(call.request, callContext);
    } catch (error) {
      if (error instanceof SentinelError) throw new ServerError(STATUSES[error.code], error.message);
      if (error instanceof ServerError || callContext.signal.aborted) throw error;
      context.report(error, { method: call.method.path });
      throw new ServerError(Status.INTERNAL, "internal error; the service's log has the cause");
    }
  };
}

/** Under both of its names, since older clients know only the second. The messages are the same. */
function addReflection(server: Pick<Server, "add">, names: readonly string[]): void {
  const reflection = ServerReflection(Buffer.from(DESCRIPTORS_BASE64, "base64"), names);
  const method = ServerReflectionService.serverReflectionInfo;
  const path = method.path.replace(".v1.", ".v1alpha.") as typeof method.path;
  server.add(ServerReflectionService, reflection);
  server.add<typeof ServerReflectionService>(
    { ...ServerReflectionService, serverReflectionInfo: { ...method, path } },
    reflection,
  );
}

function credentialsFrom({ cert, key, ca }: TlsFiles): ServerCredentials {
  if (cert === undefined || key === undefined) return ServerCredentials.createInsecure();
  const pair = { cert_chain: Buffer.from(cert), private_key: Buffer.from(key) };
  return ServerCredentials.createSsl(ca === undefined ? null : Buffer.from(ca), [pair], ca !== undefined);
}

/** Serves an API beside the standard health and reflection services. The result owns the context. */
export async function serve(
  context: Context,
  { api, trouble = () => context.trouble, draining }: Offer,
): Promise<Service> {
  const server = createServer(SERVER_OPTIONS).use(statusFrom(context)).use(admitting(context.config));
  const names = api ? [api.name] : [];
  const health = HealthState();
  api?.addTo(server);
  server.add(HealthDefinition, HealthServiceImpl(health));
  addReflection(server, names);

  let reported: string | undefined;
  const report = (reason: string | undefined): void => {
    if ((reason === undefined) !== (reported === undefined))
      for (const name of ["", ...names]) health.setStatus(reason === undefined ? "healthy" : "unhealthy", name);
    reported = reason;
  };
  report("the service is starting");
  // A restart would not bring Redis back, so liveness does not depend on it.
  health.setStatus("healthy", "liveness");
  const timer = setInterval(() => report(trouble()), HEALTH_CHECK_MS);

  let stopMetrics: (() => void) | undefined;
  const close = async (): Promise<void> => {
    clearInterval(timer);
    report("the service is stopping");
    const grace = new AbortController();
    await context.close(() =>
      Promise.all([draining?.(), Promise.race([server.shutdown(), pause(GRACE_MS, grace.signal)])]),
    );
    grace.abort();
    server.forceShutdown();
    stopMetrics?.();
  };
  const { listen, metricsListen, tls } = context.config;
  let address = listen;
  try {
    const port = await server.listen(addressText(listen), credentialsFrom(tls));
    if (metricsListen) stopMetrics = await serveMetrics(context, (address = metricsListen), () => reported);
    context.log.info({ port }, "listening");
    return { port, close };
  } catch (error) {
    await close();
    throw new SentinelError("unavailable", `cannot listen on ${addressText(address)}: ${(error as Error).message}`, {
      cause: error,
    });
  }
}
