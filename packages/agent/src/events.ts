import type { Miscabling } from "./cabling/cable-check.ts";

/** What an agent tells its owner. A switch goes by its name, or by its datapath id if no plan has it. */
export type AgentEvent =
  | { readonly type: "connected"; readonly switch: string }
  | { readonly type: "disconnected"; readonly switch: string; readonly reason: string }
  /** A peer that never became a connected switch. */
  | { readonly type: "rejected"; readonly peer: string; readonly reason: string }
  | { readonly type: "circuit"; readonly circuit: string; readonly isDown: boolean }
  /** An edge port has died, or is missing, or is back. */
  | { readonly type: "edge"; readonly switch: string; readonly port: number; readonly isDown: boolean }
  /** `flipMs` runs from the news about `circuit` until the last of `switches` has confirmed its pointer. */
  | {
      readonly type: "flipped";
      readonly circuit: string;
      readonly activeCase: string | undefined;
      readonly switches: number;
      readonly flipMs: number;
    }
  /** The pointers lead into this plan now. The old one has yet to be cleared. */
  | { readonly type: "switched"; readonly fingerprint: string }
  /** A switch differed from the plan when it connected or was audited. */
  | { readonly type: "repaired"; readonly switch: string; readonly changes: number }
  | ({ readonly type: "miscabled" } & Miscabling)
  /** The circuit no longer counts as miscabled. */
  | { readonly type: "recabled"; readonly circuit: string }
  /** An edge has as many neighbours as it may, and more are being turned away. */
  | {
      readonly type: "crowded";
      readonly switch: string;
      readonly port: number;
      readonly vlan: number | undefined;
      readonly limit: number;
    }
  /** The next audit tries again. */
  | { readonly type: "refused"; readonly switch: string; readonly reason: string };
