import type { GetAgentStatusResponse, LinkLoad } from "@sentinel/proto/api";
import type { Load } from "@sentinel/report/news";
import type { ClusterClient } from "@sentinel/runtime";
import { keepFollowing, type Span } from "./following.ts";
import type { Gaps } from "./gaps.ts";

type Answer = { readonly status: GetAgentStatusResponse | undefined } | { readonly loss: string };

const rounded = (mbps: number): number => Number(mbps.toPrecision(5));

export const loadOf = ({ circuit, from, plannedMbps, measuredMbps, stale, apart }: LinkLoad): Load => [
  circuit,
  from,
  rounded(plannedMbps),
  measuredMbps === undefined ? null : rounded(measuredMbps),
  stale ? "stale" : apart ? "apart" : "",
];

/**
 * Follows every agent, so that the death of one loses no news. `onStatus` is given each status of the active agent,
 * whichever stream brings it, and undefined if the network is missing. A standby's would wipe what is known of circuits
 * and plans, so it is given only while there has been no other.
 */
export function watchAgents(
  { switchAgents }: ClusterClient,
  name: string,
  gaps: Gaps,
  span: Span,
  onStatus: (status: GetAgentStatusResponse | undefined) => void,
): void {
  // By agent, the latest last.
  const answers = new Map<number, Answer>();
  let hasBeenActive = false;

  function hear(agent: number, answer: Answer): void {
    answers.delete(agent);
    answers.set(agent, answer);
    const statuses = [...answers.values()].flatMap((each) => ("status" in each ? [each.status] : []));
    const active = statuses.findLast((status) => status?.active);
    if (active) hasBeenActive = true;
    else if (statuses.length > 0 && statuses.every((status) => !status)) hasBeenActive = false;
    if (active || (!hasBeenActive && statuses.length > 0)) onStatus(active ?? statuses.findLast(Boolean));

    // Until all have answered, the active one may be among the rest.
    if (!active && answers.size < switchAgents.length) return;
    if (statuses.length > 0) gaps.close("switch-agent");
    else if ("loss" in answer) gaps.open("switch-agent", answer.loss);
    if (active || !statuses.some(Boolean)) gaps.close("active-agent");
    else gaps.open("active-agent", "only a standby answers");
  }

  switchAgents.forEach((client, agent) => {
    void keepFollowing(
      {
        open: () => client.watchAgentStatus({ name }, { signal: span.signal }),
        onMessage: ({ status }) => hear(agent, { status }),
        onMissing: () => hear(agent, { status: undefined }),
        onLoss: (loss) => hear(agent, { loss }),
      },
      span,
    );
  });
}
