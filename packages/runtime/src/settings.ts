import { readFileSync } from "node:fs";
import { createSecureContext } from "node:tls";
import { SentinelError } from "@sentinel/proto";
import * as z from "zod";
import { isLoopback, parseAddress, type Address } from "./address.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

const DAY_MS = 24 * 3600 * 1000;

/** PEM text. `cert` and `key` come together or not at all. */
export interface TlsFiles {
  readonly cert?: string;
  readonly key?: string;
  readonly ca?: string;
}

/**
 * Reads variables that start with SENTINEL_. Each can also come from the file that SENTINEL_..._FILE names, which is
 * how secrets are passed. A fault names the variable, and never shows its value.
 */
export class Settings {
  readonly #environment: Environment;

  constructor(environment: Environment) {
    this.#environment = environment;
  }

  /** Undefined if it is unset or empty. */
  text(name: string): string | undefined {
    const [value = "", file = ""] = [name, `${name}_FILE`].map((each) => this.#environment[`SENTINEL_${each}`]?.trim());
    if (file === "") return value === "" ? undefined : value;
    if (value !== "") throw this.fault(name, `and SENTINEL_${name}_FILE are both set`);
    let content: string;
    try {
      content = readFileSync(file, "utf8").trim();
    } catch (error) {
      throw this.fault(
        `${name}_FILE`,
        `names a file that cannot be read (${(error as NodeJS.ErrnoException).code ?? ""})`,
      );
    }
    // Taken as unset, an empty file of tokens would let everyone in.
    if (content === "") throw this.fault(`${name}_FILE`, "names an empty file");
    return content;
  }

  /** Separated by commas or white space. */
  tokens(name: string): string[] {
    const tokens = this.text(name)?.split(/[\s,]+/) ?? [];
    if (tokens.every((token) => /^[!-~]{16,}$/.test(token))) return tokens;
    throw this.fault(name, "must be at least 16 printable ASCII characters for each token");
  }

  /** From PREFIX_CERT, PREFIX_KEY and `caName`. */
  tls(prefix: string, caName = `${prefix}_CA`): TlsFiles {
    const [cert, key, ca] = [`${prefix}_CERT`, `${prefix}_KEY`, caName].map((name) => this.text(name));
    if ((cert === undefined) !== (key === undefined))
      throw this.fault(`${prefix}_CERT`, `and SENTINEL_${prefix}_KEY go together`);
    if (ca?.includes("-----BEGIN CERTIFICATE-----") === false) throw this.fault(caName, "must be a certificate in PEM");
    try {
      if (cert !== undefined) createSecureContext({ cert, key });
    } catch {
      throw this.fault(`${prefix}_CERT`, `and SENTINEL_${prefix}_KEY must be a certificate and its key in PEM`);
    }
    return { cert, key, ca };
  }

  wholeNumber(name: string, fallback: number, least = 1, most = DAY_MS): number {
    const schema = z.string().regex(/^\d+$/).transform(Number).pipe(z.number().min(least).max(most));
    return this.#read(name, String(fallback), `a whole number from ${least} to ${most}`, schema);
  }

  /** Services and clients both read it. */
  silenceMs(): number {
    return this.wholeNumber("SILENCE_MS", 5000, 100);
  }

  /** baseline-te plans this often, and the agent reports demands this often. */
  teIntervalMs(): number {
    return this.wholeNumber("TE_INTERVAL_MS", 300_000);
  }

  /** So many demands or flows are stored as columns. 0 is never, while an earlier release may have to read them. */
  compactFlows(): number {
    return this.wholeNumber("COMPACT_FLOWS", 10_000, 0) || Infinity;
  }

  choice<const Choice extends string>(name: string, fallback: Choice, choices: readonly Choice[]): Choice {
    return this.#read(name, fallback, `one of ${choices.join(", ")}`, z.enum(choices));
  }

  url(name: string, fallback: string, protocol: RegExp): string {
    return this.#read(name, fallback, `a URL such as ${fallback}`, z.url({ protocol }));
  }

  /** Separated by commas. */
  addresses(name: string, fallback: string): Address[] {
    const schema = z.string().transform((text) => text.split(",").map((each) => parseAddress(each.trim())));
    return this.#read(name, fallback, "HOST:PORT", schema.pipe(z.array(z.custom<Address>(Boolean))));
  }

  address(name: string, fallback: string): Address {
    const [address, ...more] = this.addresses(name, fallback);
    if (more.length > 0) throw this.fault(name, "must be one HOST:PORT");
    return address;
  }

  /** `lacks` is what would make it safe beyond loopback, unless it has that. `waiver` names the flag that allows it anyway. */
  listenAddress(name: string, fallback: string, lacks: string | undefined, waiver = "INSECURE"): Address {
    const address = this.address(name, fallback);
    if (isLoopback(address) || lacks === undefined || this.choice(waiver, "false", ["true", "false"]) === "true")
      return address;
    throw this.fault(name, `is beyond loopback without ${lacks}; to allow that, set SENTINEL_${waiver}=true`);
  }

  #read<Value>(name: string, fallback: string, expected: string, schema: z.ZodType<Value>): Value {
    const { data } = schema.safeParse(this.text(name) ?? fallback);
    if (data === undefined) throw this.fault(name, `must be ${expected}`);
    return data;
  }

  fault(name: string, cause: string): SentinelError {
    return new SentinelError("invalid-argument", `SENTINEL_${name} ${cause}`);
  }
}
