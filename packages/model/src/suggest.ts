import { distance } from "fastest-levenshtein";

/** ` (did you mean "R1"?)` for the known name nearest to a misspelt one, or nothing if none is near. */
export function didYouMean(misspelt: string, known: Iterable<string>): string {
  if (misspelt.length > 200) return "";
  let nearest: string | undefined;
  let fewestEdits = Math.max(2, Math.ceil(misspelt.length / 3)) + 1;
  for (const name of known) {
    const edits = distance(misspelt.toLowerCase(), name.toLowerCase());
    if (edits < fewestEdits && edits < name.length) [nearest, fewestEdits] = [name, edits];
  }
  return nearest === undefined ? "" : ` (did you mean ${JSON.stringify(nearest)}?)`;
}
