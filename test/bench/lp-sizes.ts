// Which LPs over all paths are worth giving to HiGHS. Such an LP has a variable for each switch and link.
import type { Network } from "@sentinel/proto";

const MOST_VARIABLES = { everyCase: 25_000, baseline: 100_000 } as const;

export const variablesOf = ({ switches, links }: Network): number => switches.length * links.length;

export const canSolveEveryCase = (network: Network): boolean => variablesOf(network) <= MOST_VARIABLES.everyCase;

/** With all flows free. */
export const canSolveBaseline = (network: Network): boolean => variablesOf(network) <= MOST_VARIABLES.baseline;
