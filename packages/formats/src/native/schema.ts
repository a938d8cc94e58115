// The shape of a native file. Every scalar arrives as text, so that `007` and 64-bit ids survive.
import { didYouMean, isName, MAX_COST, MAX_PORT, parseHostAddress, parsePrefix } from "@sentinel/model";
import * as z from "zod";
import { parseDelayMs, parseNumber, parseRateMbps } from "../quantities.ts";
import { parseHours, parseShare } from "../reliability.ts";
import { NETWORK_FORMAT_VERSION } from "./version.ts";

function scalar<Value>(expected: string, parse: (text: string) => Value | undefined): z.ZodType<Value, string> {
  return z.string({ error: `must be ${expected}` }).transform((text, context) => {
    const value = parse(text.trim());
    if (value !== undefined) return value;
    context.addIssue({ code: "custom", message: `must be ${expected}, not ${JSON.stringify(text.slice(0, 60))}` });
    return z.NEVER;
  });
}

function hintFor(unknownKey: string, keys: readonly string[]): string {
  // In { capacity: 1,000 Mbps }, YAML ends the value at the comma and takes the rest for a key.
  if (/^\d/.test(unknownKey)) return "; a value with a comma needs quotes";
  return didYouMean(unknownKey, keys) || ` (known: ${keys.join(", ")})`;
}

function mapping<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `is not a known key${hintFor(issue.keys[0], keys)}`
        : `must be a mapping with keys among ${keys.join(", ")}`,
  });
}

/** A key with nothing after it is an empty list. */
function list<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  const isBlank = (value: unknown): boolean => value === "" || value === "null" || value === "~" || value === null;
  return z.preprocess((value) => (isBlank(value) ? [] : value), z.array(item, { error: "must be a list" }));
}

function numberWhere(accepts: (value: number) => boolean): (text: string) => number | undefined {
  return (text) => {
    const value = parseNumber(text);
    return value !== undefined && accepts(value) ? value : undefined;
  };
}

const isNotANumber = (text: string): boolean => /^\.?nan$/i.test(text);

const name = scalar("a name on one line", (text) => (isName(text) ? text : undefined));
/** It stays text, as the unit of a bare number may be the user's to give. */
const rate = scalar("a rate in bits such as 10 Gbps", (text) =>
  isNotANumber(text) || parseRateMbps(text) !== undefined ? text : undefined,
);
const delay = scalar("a delay such as 1.5 ms", (text) => (isNotANumber(text) ? null : parseDelayMs(text)));
const flag = scalar("true or false", (text) => (/^(true|false)$/i.test(text) ? /^t/i.test(text) : undefined));
const prefix = scalar("a prefix such as 10.1.0.0/16 or 2001:db8::/32", parsePrefix);
const address = scalar("an address such as 10.1.0.1 or 2001:db8::1", parseHostAddress).optional();
const port = scalar(
  `a port number from 1 to ${MAX_PORT}`,
  numberWhere((value) => Number.isInteger(value) && value >= 1 && value <= MAX_PORT),
);
const weight = scalar(
  "a number from 0 to 1e12",
  numberWhere((value) => value >= 0 && value <= 1e12),
);
const hours = scalar("a time such as 4 h or 2 years", parseHours).optional();
const reliability = {
  unavailability: scalar("a share of time from 0 to 1", parseShare).optional(),
  mtbf: hours,
  mttr: hours,
};
const cost = scalar(
  `a number from 0 to ${MAX_COST}`,
  numberWhere((value) => value >= 0 && value <= MAX_COST),
);
const protectable = scalar('"switches"', (text) => (text === "switches" ? text : undefined));
const formatVersion = scalar(
  `${NETWORK_FORMAT_VERSION}, the newest version that this release reads`,
  numberWhere((value) => value === NETWORK_FORMAT_VERSION),
);
const datapathId = scalar("up to 16 hexadecimal digits", (text) =>
  /^(?:0x)?([\da-f]{1,16})$/i.exec(text.replaceAll(":", ""))?.[1].toLowerCase().padStart(16, "0"),
);
const mac = scalar("a MAC address such as 02:00:00:00:00:01", (text) =>
  /^[\da-f]{2}([:-][\da-f]{2}){5}$|^[\da-f]{4}(\.[\da-f]{4}){2}$/i.test(text)
    ? text
        .toLowerCase()
        .match(/[\da-f]{2}/g)
        ?.join(":")
    : undefined,
);
const limit = scalar(
  "a whole number from 0 up",
  numberWhere((value) => Number.isInteger(value) && value >= 0 && value < 2 ** 32),
).optional();
const coordinate = scalar("a number", parseNumber).optional();
const degrees = (most: number): z.ZodOptional<z.ZodType<number, string>> =>
  scalar(
    `from -${most} to ${most} degrees`,
    numberWhere((value) => Math.abs(value) <= most),
  ).optional();

const switchEntry = z.preprocess(
  (value) => (typeof value === "string" ? { name: value } : value),
  mapping({
    name,
    datapathId: datapathId.optional(),
    edge: list(
      mapping({
        prefix,
        port: port.optional(),
        interface: name.optional(),
        vlan: limit,
        gateway: address,
        nextHop: address,
        nextHopMac: mac.optional(),
      }),
    ).optional(),
    limits: mapping({ labels: limit, entries: limit, groups: limit, tables: limit }).optional(),
    longitude: degrees(180),
    latitude: degrees(90),
    x: coordinate,
    y: coordinate,
    ...reliability,
  }),
);

const linkEntry = mapping({
  a: name,
  b: name,
  name: name.optional(),
  capacity: rate.optional(),
  reverseCapacity: rate.optional(),
  oneWay: flag.optional(),
  delay: delay.optional(),
  reverseDelay: delay.optional(),
  aPort: port.optional(),
  bPort: port.optional(),
  aInterface: name.optional(),
  bInterface: name.optional(),
  encapsulation: name.transform((text) => text.toLowerCase()).optional(),
  aAddress: address,
  bAddress: address,
  key: limit,
  cost: cost.optional(),
  ...reliability,
});

const riskEntry = mapping({
  name,
  circuits: list(name).optional(),
  switches: list(name).optional(),
  ...reliability,
});

const tunnelEntry = mapping({
  via: list(name).optional(),
  circuits: list(name).optional(),
  weight: weight.optional(),
});

export const nativeFile = mapping({
  formatVersion: formatVersion.optional(),
  name: name.optional(),
  protect: z.preprocess((value) => (value === "switches" ? [value] : value), list(protectable)).optional(),
  switches: list(switchEntry).optional(),
  links: list(linkEntry).optional(),
  risks: list(riskEntry).optional(),
  demands: list(mapping({ from: name, to: name, rate, tunnels: list(tunnelEntry).optional() })).optional(),
});

export type NativeFile = z.output<typeof nativeFile>;
export type LinkEntry = z.output<typeof linkEntry>;
export type TunnelEntry = z.output<typeof tunnelEntry>;
