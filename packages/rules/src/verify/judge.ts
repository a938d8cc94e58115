// Holds the walks of a flow against the plan.
import type { Flow, Network } from "@sentinel/proto";
import { SLOTS } from "../compile/split.ts";
import { Follower, type Arrival, type Loss, type Reactor } from "../model/follow.ts";
import { LinkTally } from "../model/link-tally.ts";
import type { Intended } from "./intended.ts";
import type { Finding } from "./verdict.ts";

/** For the rounding of sums, and for stored weights that do not add up to quite 1. */
const SLACK = 2e-4;

export type Fault = Pick<Finding, "kind" | "detail">;

export class Judge {
  /** What the rules carry for the last flow beyond what the plan says, in Mbit/s. */
  readonly excess: LinkTally;
  /** Over all flows so far. */
  maxSplitError = 0;
  readonly #links: Network["links"];
  readonly #follower: Follower;

  constructor({ links }: Network) {
    this.#links = links;
    this.#follower = new Follower(links.length);
    this.excess = new LinkTally(links.length);
  }

  /** Walks all of a flow's probes, and returns the first fault. */
  faultOf({ rateMbps }: Flow, starts: readonly Arrival[], intended: Intended, reactor: Reactor): Fault | undefined {
    this.excess.clear();
    let fault: Fault | undefined;
    for (const start of starts) {
      this.#follower.follow(start, reactor);
      const wrongLoad = intended.isReshuffled
        ? undefined
        : this.#compareLoads(intended.links, rateMbps / starts.length);
      fault ??= faultIn(this.#follower.losses, intended) ?? wrongLoad;
    }
    return fault;
  }

  #compareLoads(planned: LinkTally, rateMbps: number): Fault | undefined {
    const carried = this.#follower.shares;
    // So that a link which the packets have missed is compared too.
    for (let place = 0; place < planned.size; place++) carried.add(planned.linkAt(place), 0);

    let fault: Fault | undefined;
    for (let place = 0; place < carried.size; place++) {
      const link = carried.linkAt(place);
      const share = planned.sumOn(link);
      const error = carried.sumOn(link) - share;
      if (error === 0) continue;
      this.excess.add(link, error * rateMbps);
      this.maxSplitError = Math.max(this.maxSplitError, Math.abs(error));
      if (fault || Math.abs(error) <= planned.countOn(link) / SLOTS + SLACK) continue;
      const { from, to } = this.#links[link];
      const detail = `${percent(share + error)} crosses ${from} -> ${to}, where the plan has ${percent(share)}`;
      fault = { kind: "wrong load", detail };
    }
    return fault;
  }
}

function faultIn(losses: readonly Loss[], intended: Intended): Fault | undefined {
  if (losses.length === 0) return undefined;
  const loop = losses.find(({ kind }) => kind === "looped");
  if (loop) return { kind: "loop", detail: `at ${loop.at}, ${loop.cause}` };
  const lost = losses.reduce((sum, { share }) => sum + share, 0);
  if (lost <= intended.lost.share + intended.lost.tunnels / SLOTS + SLACK) return undefined;
  return { kind: "black hole", detail: `${percent(lost)} is lost: at ${losses[0].at}, ${losses[0].cause}` };
}

const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;
