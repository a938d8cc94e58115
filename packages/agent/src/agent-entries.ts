// Entries that belong to no plan: those for neighbours, cable probes and counting.
import { DisconnectedError, RefusedError } from "@sentinel/openflow";
import type { Connection, Counter, FlowEntry, Masked } from "@sentinel/openflow";
import { metersOf } from "@sentinel/rules";
import { reconcile } from "./reconcile.ts";

export async function readCountedEntriesWith(connection: Connection, cookie: Masked): Promise<[FlowEntry, Counter][]> {
  const entries = await connection.readCountedEntries(cookie);
  return entries.filter(([entry]) => (entry.cookie & cookie.mask) === cookie.value);
}

export async function readEntriesWith(connection: Connection, cookie: Masked): Promise<FlowEntry[]> {
  return (await readCountedEntriesWith(connection, cookie)).map(([entry]) => entry);
}

/** A switch refuses an entry whose meter it lacks. */
export async function provideMeters(connection: Connection, entries: readonly FlowEntry[]): Promise<void> {
  await Promise.all(metersOf(entries).map((meter) => connection.setMeter(meter)));
}

/** The first change is on its way before this returns, so that changes reach the switch in the order of the calls. */
export async function replaceEntries(
  connection: Connection,
  before: readonly FlowEntry[],
  after: readonly FlowEntry[],
): Promise<void> {
  const { make, remove } = reconcile({ entries: after, groups: [] }, { entries: before, groups: [] });
  if (make.length + remove.length > 0) await connection.apply([...remove, ...make]);
}

/** Whether the switch takes what `offer` sends. */
export const isAccepted = (offer: Promise<void>): Promise<boolean> =>
  offer.then(
    () => true,
    (error: unknown) => {
      if (error instanceof RefusedError) return false;
      throw error;
    },
  );

/** Never rejects for what a switch does: the next audit, or its next connection, tries again. */
export const reporting = (work: Promise<void>, onRefusal: (reason: string) => void): Promise<void> =>
  work.catch((error: unknown) => {
    if (error instanceof RefusedError) onRefusal(error.message);
    else if (!(error instanceof DisconnectedError)) throw error;
  });
