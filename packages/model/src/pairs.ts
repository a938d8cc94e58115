import type { Demand } from "@sentinel/proto";

/** Equal for demands between the same two switches, in the same direction. */
export const pairKey = ({ ingress, egress }: Pick<Demand, "ingress" | "egress">): string => `${ingress}\n${egress}`;
