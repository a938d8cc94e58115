import { edgeFault, encapsulationFault } from "@sentinel/model";
import type { Edge, Encapsulation } from "@sentinel/proto";
import type { NativeDocument } from "./document.ts";
import type { LinkEntry } from "./schema.ts";

const NATIVE_KEYS = { kind: "encapsulation", fromAddress: "aAddress", toAddress: "bAddress", key: "key" } as const;

export function checkEdges(document: NativeDocument, switchPosition: number, edges: readonly Edge[]): void {
  edges.forEach((edge, position) => {
    const fault = edgeFault(edge);
    if (fault)
      throw document.fault(["switches", switchPosition, "edge", position, fault.key], `"${fault.key}" ${fault.cause}`);
  });
}

/** From a to b. Undefined for a plain circuit. */
export function encapsulationOf(
  document: NativeDocument,
  position: number,
  link: LinkEntry,
): Encapsulation | undefined {
  const faultIn = (key: string, cause: string): Error => document.fault(["links", position, key], `"${key}" ${cause}`);
  if (link.encapsulation === undefined) {
    const stray = Object.values(NATIVE_KEYS).find((key) => link[key] !== undefined);
    if (stray) throw faultIn(stray, 'is for a tunnel circuit; give its "encapsulation" too');
    return undefined;
  }
  const encapsulation = {
    kind: link.encapsulation,
    fromAddress: link.aAddress,
    toAddress: link.bAddress,
    key: link.key,
  };
  const fault = encapsulationFault(encapsulation);
  if (fault) throw faultIn(NATIVE_KEYS[fault.key], fault.cause);
  return encapsulation;
}
