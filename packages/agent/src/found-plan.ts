// What an earlier agent has left on the switches.
import type { FlowEntry } from "@sentinel/openflow";
import type { WholePlan } from "@sentinel/proto";
import { bankOf, baselineTableIn, fingerprintOf, pointerEntry, type Bank, type CompileOptions } from "@sentinel/rules";
import { Generation } from "./generation.ts";
import type { SwitchSession } from "./switch-session.ts";

export interface FoundPlan {
  readonly bank: Bank;
  readonly fingerprint: string;
}

/** The plan that more than half of `voters` switches point into, if there is one. */
export function majorityPlan(pointers: readonly FlowEntry[], voters: number): FoundPlan | undefined {
  const votes = new Map<bigint, number>();
  for (const { cookie } of pointers) votes.set(cookie, (votes.get(cookie) ?? 0) + 1);
  const winner = pointers.find(({ cookie }) => 2 * (votes.get(cookie) ?? 0) > voters);
  return winner && { bank: bankOf(winner), fingerprint: fingerprintOf(winner) };
}

/** The first of the plans that compiles to what was found. */
export async function recognise(
  { bank, fingerprint }: FoundPlan,
  plans: AsyncIterable<WholePlan> | Iterable<WholePlan>,
  options: CompileOptions,
): Promise<Generation | undefined> {
  for await (const plan of plans) {
    // One that does not compile is not what the switches have.
    const generation = await Generation.of(plan, { ...options, bank }).catch(() => undefined);
    if (generation?.rules.fingerprint === fingerprint) return generation;
  }
  return undefined;
}

/** Selects the baseline's weights without the plan, since they are in a known table. Undefined for an empty bank. */
export function baselinePointer(session: SwitchSession, model: FlowEntry): FlowEntry | undefined {
  const bank = bankOf(model);
  const lastTable = baselineTableIn(session.inBank(bank).entries);
  return lastTable > 0 ? pointerEntry(bank, fingerprintOf(model), lastTable) : undefined;
}
