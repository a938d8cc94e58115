import { quoted } from "@sentinel/model";
import { checkRoomToParse } from "../limits.ts";
import { parseNumber } from "../quantities.ts";
import type { Contents, DemandContext } from "../reader.ts";
import { faultAt, type Note, type Source } from "../source.ts";

const BPS_PER_MBPS = 1e6;

/** A whole matrix on each line, row after row. */
export async function openMatrices({ file, text }: Source, note: Note, context?: DemandContext): Promise<Contents> {
  if (!context) return { format: "yates" };
  const order = await context.matrixOrder();
  const matrices = text
    .split("\n")
    .map((content, position) => ({ content: content.trim(), line: position + 1 }))
    .filter(({ content }) => content !== "" && !content.startsWith("#"));

  return {
    format: "yates",
    matrixCount: matrices.length,
    demands: (builder, matrix) => {
      const { content, line } = matrices[matrix];
      checkRoomToParse({ file, text: content }, 35);
      const cells = content.split(/\s+/);
      const size = order.length;
      if (cells.length !== size * size)
        throw faultAt(
          file,
          line,
          `a YATES matrix of ${size} hosts has ${size * size} values on a line, not ${cells.length}`,
        );
      const positions = order.map((name) => builder.locate(line, name));
      cells.forEach((cell, at) => {
        const bps = parseNumber(cell);
        if (bps === undefined) throw faultAt(file, line, `value ${at + 1} is ${quoted(cell)}, not a number`);
        if (bps !== 0) builder.add(line, positions[Math.floor(at / size)], positions[at % size], bps / BPS_PER_MBPS);
      });
      note("YATES demands are taken as bit/s");
    },
  };
}
