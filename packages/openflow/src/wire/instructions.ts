import type { Instructions } from "../rules.ts";
import { readActions, writeActions } from "./actions.ts";
import type { Reader, Writer } from "./bytes.ts";

const INSTRUCTION = { gotoTable: 1, writeMetadata: 2, applyActions: 4, meter: 6 } as const;

export function writeInstructions(out: Writer, instructions: Instructions): void {
  const { meterId, actions, writeMetadata, gotoTable } = instructions;
  if (meterId !== undefined) out.u16(INSTRUCTION.meter).u16(8).u32(meterId);
  if (actions.length > 0) {
    const start = out.length;
    writeActions(out.u16(INSTRUCTION.applyActions).zeros(6), actions);
    out.close(start);
  }
  out.hex(instructions.otherInstructions);
  if (writeMetadata)
    out.u16(INSTRUCTION.writeMetadata).u16(24).zeros(4).u64(writeMetadata.value).u64(writeMetadata.mask);
  if (gotoTable !== undefined) out.u16(INSTRUCTION.gotoTable).u16(8).u8(gotoTable).zeros(3);
}

export function readInstructions(from: Reader): Instructions {
  const read: { -readonly [Key in keyof Instructions]: Instructions[Key] } = { actions: [] };
  while (from.remaining > 0) {
    const instruction = from.structure();
    switch (instruction.copy().u16()) {
      case INSTRUCTION.applyActions:
        read.actions = readActions(instruction.skip(8));
        break;
      case INSTRUCTION.writeMetadata:
        read.writeMetadata = { value: instruction.skip(8).u64(), mask: instruction.u64() };
        break;
      case INSTRUCTION.gotoTable:
        read.gotoTable = instruction.skip(4).u8();
        break;
      case INSTRUCTION.meter:
        read.meterId = instruction.skip(4).u32();
        break;
      default:
        read.otherInstructions = (read.otherInstructions ?? "") + instruction.bytes().toString("hex");
    }
  }
  return read;
}
