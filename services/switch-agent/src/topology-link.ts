import { SentinelError } from "@sentinel/proto";
import type { NetworkInfo, ReportLinkStateRequest } from "@sentinel/proto/api";
import { ClusterClient, isUnavailable, type Environment } from "@sentinel/runtime";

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

  async report(request: Partial<ReportLinkStateRequest>): Promise<NetworkInfo | undefined> {
    const cluster = (this.#cluster ??= new ClusterClient(this.#environment));
    const signal = AbortSignal.timeout(this.#silenceMs);
    try {
      return (await cluster.topology.reportLinkState(request, { signal })).info;
    } catch (error) {
      // gRPC's pings cover only a connection that has been set up, and it waits for ever on one that has not.
      if ((signal.aborted || isUnavailable(error)) && this.#cluster === cluster) this.close();
      throw signal.aborted ? new SentinelError("unavailable", "topology does not answer", { cause: error }) : error;
    }
  }

  close(): void {
    this.#cluster?.close();
    this.#cluster = undefined;
  }
}
