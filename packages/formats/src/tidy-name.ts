/** A name from a label or a cell: on one line, without padding or invisible marks, and with accents in one form. */
export function tidyName(text: string): string {
  if (/^[!-~]*$/.test(text)) return text;
  return text
    .replace(/[\u200b\ufeff]/g, "")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim()
    .normalize();
}
