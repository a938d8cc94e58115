import type { NetworkInfo } from "@sentinel/proto/api";
import type { ClusterNews } from "@sentinel/report/news";
import { pause, type ClusterClient } from "@sentinel/runtime";
import type { Logger } from "pino";
import type { Board } from "../board.ts";
import { keepFollowing, type Span } from "./following.ts";
import { Gaps } from "./gaps.ts";

const POLL_MS = 2000;
const PAGE_SIZE = 1000;

/** The API has no stream for the list, so it is read at intervals. */
async function* lists({ topology }: ClusterClient, signal: AbortSignal): AsyncGenerator<NetworkInfo[]> {
  while (!signal.aborted) {
    const networks: NetworkInfo[] = [];
    let pageToken = "";
    do {
      const page = await topology.listNetworks({ pageToken, pageSize: PAGE_SIZE }, { signal });
      networks.push(...page.networks);
      pageToken = page.nextPageToken;
    } while (pageToken !== "");
    yield networks;
    await pause(POLL_MS, signal);
  }
}

export function watchNetworkList(cluster: ClusterClient, board: Board<ClusterNews>, log: Logger, span: Span): void {
  const gaps = new Gaps(log, (all) => board.post("clusterGaps", all));
  span.signal.addEventListener("abort", () => board.withdraw("networks"));
  void keepFollowing(
    {
      open: () => lists(cluster, span.signal),
      onMessage: (networks) => {
        board.post("networks", networks);
        gaps.close("topology");
      },
      onMissing: () => undefined,
      onLoss: (reason) => gaps.open("topology", reason),
    },
    span,
  );
}
