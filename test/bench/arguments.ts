import { resolve } from "node:path";
import { InvalidArgumentError } from "commander";

export function aboveZero(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("It takes a whole number above 0.");
  return Number(text);
}

/** npm runs scripts from the project's root, but the user typed the path where they stood. */
export const typedPath = (text: string): string => resolve(process.env.INIT_CWD ?? "", text);
