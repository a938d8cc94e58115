import type { AgentEvent } from "./events.ts";
import type { Installation } from "./rollout.ts";
import type { AgentStatus } from "./status.ts";

/** One line of `sentinel agent`'s output. */
export type AgentLine =
  | AgentEvent
  | { readonly type: "listening"; readonly host: string; readonly port: number }
  | ({ readonly type: "installed" } & Installation)
  | { readonly type: "notInstalled"; readonly reason: string }
  | ({ readonly type: "status" } & AgentStatus);
