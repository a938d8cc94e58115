// The shape of a native file. Every scalar arrives as text, so that `007` and 64-bit ids survive.
import { isName, MAX_COST, MAX_PORT, parseHostAddress, parsePrefix } from "@sentinel/model";
import { parseDelayMs, parseNumber, parseRateMbps } from "../quantities.ts";
import { parseHours, parseShare } from "../reliability.ts";
import { expanded, list, mapping, optional, scalar, type Shape, type ValueOf } from "./shape.ts";
import { NETWORK_FORMAT_VERSION } from "./version.ts";

function numberWhere(accepts: (value: number) => boolean): (text: string) => number | undefined {
  return (text) => {
    const value = parseNumber(text);
    return value !== undefined && accepts(value) ? value : undefined;
  };
}

const isNotANumber = (text: string): boolean => /^\.?nan$/i.test(text);

const name = scalar("a name on one line", (text) => (isName(text) ? text : undefined));
const lowerCaseName = scalar("a name on one line", (text) => (isName(text) ? text.toLowerCase() : undefined));
/** It stays text, as the unit of a bare number may be the user's to give. */
const rate = scalar("a rate in bits such as 10 Gbps", (text) =>
  isNotANumber(text) || parseRateMbps(text) !== undefined ? text : undefined,
);
const delay = scalar("a delay such as 1.5 ms", (text) => (isNotANumber(text) ? null : parseDelayMs(text)));
const flag = scalar("true or false", (text) => (/^(true|false)$/i.test(text) ? /^t/i.test(text) : undefined));
const prefix = scalar("a prefix such as 10.1.0.0/16 or 2001:db8::/32", parsePrefix);
const address = optional(scalar("an address such as 10.1.0.1 or 2001:db8::1", parseHostAddress));
const port = scalar(
  `a port number from 1 to ${MAX_PORT}`,
  numberWhere((value) => Number.isInteger(value) && value >= 1 && value <= MAX_PORT),
);
const weight = scalar(
  "a number from 0 to 1e12",
  numberWhere((value) => value >= 0 && value <= 1e12),
);
const hours = optional(scalar("a time such as 4 h or 2 years", parseHours));
const reliability = {
  unavailability: optional(scalar("a share of time from 0 to 1", parseShare)),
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
const limit = optional(
  scalar(
    "a whole number from 0 up",
    numberWhere((value) => Number.isInteger(value) && value >= 0 && value < 2 ** 32),
  ),
);
const coordinate = optional(scalar("a number", parseNumber));
const degrees = (most: number): Shape<number> =>
  scalar(
    `from -${most} to ${most} degrees`,
    numberWhere((value) => Math.abs(value) <= most),
  );

const switchEntry = expanded(
  (value) => (typeof value === "string" ? { name: value } : value),
  mapping({
    name,
    datapathId: optional(datapathId),
    edge: optional(
      list(
        mapping({
          prefix,
          port: optional(port),
          interface: optional(name),
          vlan: limit,
          gateway: address,
          nextHop: address,
          nextHopMac: optional(mac),
        }),
      ),
    ),
    limits: optional(mapping({ labels: limit, entries: limit, groups: limit, tables: limit })),
    longitude: optional(degrees(180)),
    latitude: optional(degrees(90)),
    x: coordinate,
    y: coordinate,
    ...reliability,
  }),
);

const linkEntry = mapping({
  a: name,
  b: name,
  name: optional(name),
  capacity: optional(rate),
  reverseCapacity: optional(rate),
  oneWay: optional(flag),
  delay: optional(delay),
  reverseDelay: optional(delay),
  aPort: optional(port),
  bPort: optional(port),
  aInterface: optional(name),
  bInterface: optional(name),
  encapsulation: optional(lowerCaseName),
  aAddress: address,
  bAddress: address,
  key: limit,
  cost: optional(cost),
  ...reliability,
});

const riskEntry = mapping({
  name,
  circuits: optional(list(name)),
  switches: optional(list(name)),
  ...reliability,
});

const tunnelEntry = mapping({
  via: optional(list(name)),
  circuits: optional(list(name)),
  weight: optional(weight),
});

const planOptions = mapping({
  maxTunnels: optional(
    scalar(
      "a whole number above 0",
      numberWhere((value) => Number.isInteger(value) && value >= 1 && value < 2 ** 32),
    ),
  ),
  metric: optional(scalar('"hops" or "delay"', (text) => (text === "hops" || text === "delay" ? text : undefined))),
  disjointTunnels: optional(flag),
  backupsAvoidIngress: optional(flag),
  extraTunnels: optional(flag),
  moveUnaffected: optional(flag),
});

export const nativeFile = mapping({
  formatVersion: optional(formatVersion),
  name: optional(name),
  protect: optional(expanded((value) => (value === "switches" ? [value] : value), list(protectable))),
  options: optional(planOptions),
  mirrorDemands: optional(flag),
  switches: optional(list(switchEntry)),
  links: optional(list(linkEntry)),
  risks: optional(list(riskEntry)),
  demands: optional(
    list(mapping({ from: name, to: name, rate, fixed: optional(flag), tunnels: optional(list(tunnelEntry)) })),
  ),
});

export type NativeFile = ValueOf<typeof nativeFile>;
export type LinkEntry = ValueOf<typeof linkEntry>;
export type TunnelEntry = ValueOf<typeof tunnelEntry>;
