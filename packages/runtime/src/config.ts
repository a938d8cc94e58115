import { SentinelError } from "@sentinel/proto";
import * as z from "zod";
import { DEFAULT_ADDRESSES, isLoopback, parseAddress, type Address, type ServiceName } from "./address.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

const DAY_MS = 24 * 3600 * 1000;
const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"] as const;

/** Reads variables that start with SENTINEL_. A fault names the variable, and never shows its value. */
export class Settings {
  readonly #environment: Environment;

  constructor(environment: Environment) {
    this.#environment = environment;
  }

  wholeNumber(name: string, fallback: number, least = 1, most = DAY_MS): number {
    const schema = z.string().regex(/^\d+$/).transform(Number).pipe(z.number().min(least).max(most));
    return this.#read(name, String(fallback), `a whole number from ${least} to ${most}`, schema);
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
    if (more.length > 0) throw this.#fault(name, "must be one HOST:PORT");
    return address;
  }

  listenAddress(name: string, fallback: string): Address {
    const address = this.address(name, fallback);
    if (isLoopback(address) || this.choice("INSECURE", "false", ["true", "false"]) === "true") return address;
    throw this.#fault(
      name,
      "is beyond loopback, where anyone who reaches it could steer the WAN; to allow that, set SENTINEL_INSECURE=true",
    );
  }

  #read<Value>(name: string, fallback: string, expected: string, schema: z.ZodType<Value>): Value {
    const text = this.#environment[`SENTINEL_${name}`]?.trim() ?? "";
    const { data } = schema.safeParse(text === "" ? fallback : text);
    if (data === undefined) throw this.#fault(name, `must be ${expected}`);
    return data;
  }

  #fault(name: string, cause: string): SentinelError {
    return new SentinelError("invalid-argument", `SENTINEL_${name} ${cause}`);
  }
}

/** What every service reads. It is plain data, so it can be handed to a thread. */
export interface CommonConfig {
  readonly service: ServiceName;
  readonly listen: Address;
  readonly redisUrl: string;
  readonly natsUrl: string;
  readonly logLevel: (typeof LOG_LEVELS)[number];
  /** Events only say when to look. Without one, Redis is read this often. */
  readonly reconcileMs: number;
}

export function commonConfig(service: ServiceName, settings: Settings): CommonConfig {
  return {
    service,
    listen: settings.listenAddress("LISTEN", DEFAULT_ADDRESSES[service]),
    redisUrl: settings.url("REDIS_URL", "redis://127.0.0.1:6379", /^rediss?$/),
    natsUrl: settings.url("NATS_URL", "nats://127.0.0.1:4222", /^nats$/),
    logLevel: settings.choice("LOG_LEVEL", "info", LOG_LEVELS),
    reconcileMs: settings.wholeNumber("RECONCILE_MS", 2000, 10),
  };
}
