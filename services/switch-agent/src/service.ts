import { randomUUID } from "node:crypto";
import { listenForSwitches } from "@sentinel/agent";
import type { ListenOptions } from "@sentinel/openflow";
import { SwitchAgentServiceDefinition } from "@sentinel/proto/api";
import { commonConfig, Context, offering, serve, Settings, type Environment, type Service } from "@sentinel/runtime";
import { Dispatcher } from "./dispatcher.ts";
import { Leadership } from "./leadership.ts";
import { Peers } from "./peers.ts";
import { TopologyLink } from "./topology-link.ts";

function listenOptionsFrom(settings: Settings): ListenOptions {
  const { cert, key, ca } = settings.tls("OPENFLOW_TLS");
  if ((cert === undefined) !== (ca === undefined))
    throw settings.fault("OPENFLOW_TLS_CERT", "and SENTINEL_OPENFLOW_TLS_CA go together");
  const checkDatapathId = settings.choice("OPENFLOW_TLS_CHECK_ID", "false", ["true", "false"]) === "true";
  const tls =
    cert !== undefined && key !== undefined && ca !== undefined ? { cert, key, ca, checkDatapathId } : undefined;
  if (checkDatapathId && !tls) throw settings.fault("OPENFLOW_TLS_CHECK_ID", "needs SENTINEL_OPENFLOW_TLS_CERT");
  const address = settings.listenAddress("OPENFLOW_LISTEN", "127.0.0.1:6653", tls ? undefined : "TLS");
  return { ...address, tls, echoIntervalMs: settings.silenceMs() };
}

/** One of two agents. Both keep the switches' connections; the one that holds the lease writes to them. */
export async function startSwitchAgent(environment: Environment): Promise<Service> {
  const settings = new Settings(environment);
  const listening = listenOptionsFrom(settings);
  const leaseMs = settings.wholeNumber("LEASE_MS", 5000, 100);
  const options = {
    holdDownMs: settings.wholeNumber("HOLD_DOWN_MS", 2000, 0),
    maxHoldDownMs: settings.wholeNumber("MAX_HOLD_DOWN_MS", 60_000, 0),
    maxNeighbours: settings.wholeNumber("MAX_NEIGHBOURS", 1024),
    drainMs: settings.wholeNumber("DRAIN_MS", 1000, 0),
    connectTimeoutMs: settings.wholeNumber("CONNECT_TIMEOUT_MS", 10_000, 0),
    giveUpMs: settings.wholeNumber("GIVE_UP_MS", 30_000, 0),
    measureMs: settings.wholeNumber("MEASURE_MS", 5000, 100),
    intervalMs: settings.teIntervalMs(),
  };
  const config = commonConfig("switch-agent", settings);
  const topology = new TopologyLink(environment, config.silenceMs);
  const context = new Context(config);
  const dispatcher = new Dispatcher(context, topology, options);
  const listener = await listenForSwitches(listening, {
    onSwitch: (connection) => dispatcher.accept(connection),
    onRejected: (peer, reason) => context.log.warn({ peer, reason }, "rejected"),
  }).catch(async (error: unknown) => {
    topology.close();
    await context.close();
    throw error;
  });

  const networksChanged = context.reconnections();
  context.bus.listen(["topology"], () => networksChanged.ring());
  context.bus.listen(["plan"], (network) => dispatcher.planChanged(network));
  context.repeat(() => dispatcher.refresh(), { bell: networksChanged });

  const id = randomUUID();
  const peers = new Peers(context, dispatcher, id);
  const leadership = new Leadership(context, dispatcher, peers, id, leaseMs);

  return serve(context, {
    api: offering(SwitchAgentServiceDefinition, {
      getAgentStatus: (request) => peers.status(request),
      async *watchAgentStatus({ name }, { signal }) {
        const request = { name, checkFlows: false, fromActive: true, withLoads: true };
        yield* context.watch(["switches"], name, signal, async () => ({ status: await peers.status(request) }));
      },
    }),
    // Not Redis or NATS: the agent is of use to its switches whatever else is down.
    trouble: () => leadership.trouble,
    draining: async () => {
      await Promise.all([leadership.resign(), listener.close()]);
      topology.close();
    },
  });
}
