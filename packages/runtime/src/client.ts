import { SentinelError, type ErrorCode } from "@sentinel/proto";
import {
  BaselineTeServiceDefinition,
  FailurePlannerServiceDefinition,
  SwitchAgentServiceDefinition,
  TopologyServiceDefinition,
} from "@sentinel/proto/api";
import { ChannelCredentials, ClientError, createChannel, createClientFactory, Metadata } from "nice-grpc";
import type { Channel, ChannelOptions, Client, ClientMiddleware, CompatServiceDefinition } from "nice-grpc";
import { addressText, DEFAULT_ADDRESSES, type Address } from "./address.ts";
import { sharingNames, type ServiceDescription } from "./names.ts";
import { Settings, type Environment } from "./settings.ts";
import { STATUSES } from "./statuses.ts";

/** gRPC's own waits grow to two minutes, which would outlast a service's restart by far. */
const CHANNEL_OPTIONS = {
  "grpc.initial_reconnect_backoff_ms": 100,
  "grpc.max_reconnect_backoff_ms": 1000,
  "grpc.enable_http_proxy": 0,
  // So that a new client has a new connection, and does not share one that has gone silent.
  "grpc.use_local_subchannel_pool": 1,
};
/** A service may be busy with a large upload for some seconds, and answers no ping meanwhile. */
const SILENCES_PER_PING = 3;

/** TLS is on if there is an authority to check the servers against. */
function credentialsFrom(settings: Settings): ChannelCredentials {
  const { ca, key, cert } = settings.tls("TLS");
  const [root, ...pair] = [ca, key, cert].map((pem) => (pem === undefined ? null : Buffer.from(pem)));
  return root ? ChannelCredentials.createSsl(root, pair[0], pair[1]) : ChannelCredentials.createInsecure();
}

function calling(address: string, token: string | undefined): ClientMiddleware {
  return async function* (call, options) {
    try {
      const metadata = Metadata(options.metadata);
      if (token !== undefined) metadata.set("authorization", `Bearer ${token}`);
      return yield* call.next(call.request, { ...options, metadata });
    } catch (error) {
      if (!(error instanceof ClientError)) throw error;
      const code =
        (Object.keys(STATUSES) as ErrorCode[]).find((each) => STATUSES[each] === error.code) ?? "unavailable";
      throw new SentinelError(code, code === "unavailable" ? `${address}: ${error.details}` : error.details, {
        cause: error,
      });
    }
  };
}

/** Clients for the four services. Their calls reject with a SentinelError. */
export class ClusterClient {
  readonly topology: Client<TopologyServiceDefinition>;
  readonly baselineTe: Client<BaselineTeServiceDefinition>;
  readonly failurePlanner: Client<FailurePlannerServiceDefinition>;
  readonly switchAgents: Client<SwitchAgentServiceDefinition>[];
  readonly #channels = new Map<string, Channel>();
  readonly #credentials: ChannelCredentials;
  readonly #token: string | undefined;
  readonly #options: ChannelOptions;

  /** Takes addresses and credentials from SENTINEL_ variables. It connects only to those that it calls. */
  constructor(environment: Environment = process.env) {
    const settings = new Settings(environment);
    this.#credentials = credentialsFrom(settings);
    this.#token = settings.tokens("TOKEN").at(0);
    // While a call is open, pings find a connection whose other end has vanished.
    this.#options = {
      ...CHANNEL_OPTIONS,
      "grpc.keepalive_time_ms": settings.silenceMs(),
      "grpc.keepalive_timeout_ms": SILENCES_PER_PING * settings.silenceMs(),
    };
    this.topology = this.#client(
      TopologyServiceDefinition,
      settings.address("TOPOLOGY_ADDRESS", DEFAULT_ADDRESSES.topology),
    );
    this.baselineTe = this.#client(
      BaselineTeServiceDefinition,
      settings.address("BASELINE_TE_ADDRESS", DEFAULT_ADDRESSES["baseline-te"]),
    );
    this.failurePlanner = this.#client(
      FailurePlannerServiceDefinition,
      settings.address("FAILURE_PLANNER_ADDRESS", DEFAULT_ADDRESSES["failure-planner"]),
    );
    this.switchAgents = settings
      .addresses("SWITCH_AGENT_ADDRESSES", DEFAULT_ADDRESSES["switch-agent"])
      .map((address) => this.#client(SwitchAgentServiceDefinition, address));
  }

  close(): void {
    for (const channel of this.#channels.values()) channel.close();
  }

  #client<Definition extends CompatServiceDefinition & ServiceDescription>(
    definition: Definition,
    address: Address,
  ): Client<Definition> {
    const text = addressText(address);
    const channel = this.#channels.get(text) ?? createChannel(text, this.#credentials, this.#options);
    this.#channels.set(text, channel);
    return createClientFactory().use(calling(text, this.#token)).create(sharingNames(definition), channel);
  }
}
