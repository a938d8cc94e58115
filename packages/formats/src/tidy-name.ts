/** A name from a label or a cell: on one line, without padding or invisible marks, and with accents in one form. */
export function tidyName(text: string): string {
  if (/^[!-~]*(?: [!-~]+){0,9}$/.test(text) && !text.startsWith(" ")) return text;
  return text
    .replace(/[\u200b\ufeff]/g, "")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim()
    .normalize();
}
