import { FIELDS, type Field, type FieldValue } from "../fields.ts";
import { addressBytes, addressText, macBytes, macText } from "../packets/addresses.ts";
import type { Reader, Writer } from "./bytes.ts";

const BY_HEADER = new Map(Object.entries(FIELDS).map(([name, { header }]) => [header, name as Field]));

export const fieldWith = (header: number): Field | undefined => BY_HEADER.get(header);

export function writeField(out: Writer, field: Field, value: FieldValue): Writer {
  const { header, kind } = FIELDS[field];
  out.u32(header);
  if (typeof value === "number") return out.hex(value.toString(16).padStart(2 * (header & 0xff), "0"));
  return out.bytes(kind === "mac" ? macBytes(value) : addressBytes(value));
}

/** Undefined for a field that has no name here, or is too wide for a number. */
export function readField(header: number, from: Reader): { field: Field; value: FieldValue } | undefined {
  const field = fieldWith(header);
  if (field === undefined) return undefined;
  const bytes = from.bytes(header & 0xff);
  switch (FIELDS[field].kind) {
    case "number":
      return { field, value: bytes.readUIntBE(0, bytes.length) };
    case "mac":
      return { field, value: macText(bytes) };
    case "address":
      return { field, value: addressText(bytes) };
    case "bits":
      return undefined;
  }
}
