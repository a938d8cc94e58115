import { isIP } from "node:net";

/** OFPP_MAX: the numbers above it name reserved ports. */
export const MAX_PORT = 0xffffff00;

export const isName = (text: string): boolean => /^\P{Cc}+$/u.test(text);

export function parsePrefix(text: string): string | undefined {
  const [, address = "", bits] = /^([\da-f:.]+)\/(0|[1-9]\d{0,2})$/i.exec(text) ?? [];
  const family = isIP(address);
  return family !== 0 && Number(bits) <= (family === 4 ? 32 : 128) ? text.toLowerCase() : undefined;
}

/** A name from a label or a cell: on one line, without padding or invisible marks, and with accents in one form. */
export function tidyName(text: string): string {
  if (/^[!-~]*$/.test(text)) return text;
  return text
    .replace(/[\u200b\ufeff]/g, "")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim()
    .normalize();
}
