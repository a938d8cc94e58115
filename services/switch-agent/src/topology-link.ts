import { SentinelError } from "@sentinel/proto";
import type { NetworkInfo, ReportLinkStateRequest, ReportMeasuredDemandsRequest } from "@sentinel/proto/api";
import { ClusterClient, isUnavailable, type Environment } from "@sentinel/runtime";

/** A large matrix takes topology some seconds. */
const SILENCES_FOR_DEMANDS = 4;

/** The agent's way to topology. A call that gets no answer takes its connection with it. */
export class TopologyLink {
  readonly #environment: Environment;
  readonly #silenceMs: number;
  #cluster: ClusterClient | undefined;

  constructor(environment: Environment, silenceMs: number) {
    this.#environment = environment;
    this.#silenceMs = silenceMs;
    this.#cluster = new ClusterClient(environment);
  }

  reportLinks(request: Partial<ReportLinkStateRequest>): Promise<NetworkInfo | undefined> {
    return this.#call(this.#silenceMs, ({ topology }, signal) => topology.reportLinkState(request, { signal }));
  }

  reportDemands(requests: AsyncIterable<Partial<ReportMeasuredDemandsRequest>>): Promise<NetworkInfo | undefined> {
    return this.#call(SILENCES_FOR_DEMANDS * this.#silenceMs, ({ topology }, signal) =>
      topology.reportMeasuredDemands(requests, { signal }),
    );
  }

  close(): void {
    this.#cluster?.close();
    this.#cluster = undefined;
  }

  async #call(
    timeoutMs: number,
    write: (cluster: ClusterClient, signal: AbortSignal) => Promise<{ info: NetworkInfo | undefined }>,
  ): Promise<NetworkInfo | undefined> {
    const cluster = (this.#cluster ??= new ClusterClient(this.#environment));
    const signal = AbortSignal.timeout(timeoutMs);
    try {
      return (await write(cluster, signal)).info;
    } catch (error) {
      // gRPC's pings cover only a connection that has been set up, and it waits for ever on one that has not.
      if ((signal.aborted || isUnavailable(error)) && this.#cluster === cluster) this.close();
      throw signal.aborted ? new SentinelError("unavailable", "topology does not answer", { cause: error }) : error;
    }
  }
}
