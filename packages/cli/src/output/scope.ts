import type { NetworkInput } from "@sentinel/formats";
import { count, matrixLabel } from "@sentinel/model";

/** What a verdict rests on, a sentence each, where that is not simply all that the files say. */
export function scopeOf({ series, doubts }: NetworkInput, worstMatrix?: number): string[] {
  const lines = [];
  if (series && worstMatrix !== undefined) {
    const label = matrixLabel(worstMatrix, series.names[worstMatrix]);
    lines.push(`This is matrix ${label}, the worst of ${count(series.names.length, "matrix", "matrices")}.`);
  }
  if (doubts.matrix) lines.push("Only the first matrix of the file was judged; plan --matrix all judges each.");
  if (doubts.mirror) lines.push("The demands were taken as one-way; if they are half a matrix, give --mirror-demands.");
  if (doubts.unit) lines.push(`A unit was guessed: ${doubts.unit}.`);
  return lines;
}
