import ipaddr from "ipaddr.js";

export const familyOf = (address: string): 4 | 6 => (address.includes(":") ? 6 : 4);

export const addressBytes = (address: string): Buffer => Buffer.from(ipaddr.parse(address).toByteArray());
/** IPv6 as in RFC 5952. */
export const addressText = (bytes: Buffer): string => ipaddr.fromByteArray([...bytes]).toString();

export const macBytes = (mac: string): Buffer => Buffer.from(mac.replaceAll(":", ""), "hex");
export const macText = (bytes: Buffer): string => bytes.toString("hex").replace(/..(?!$)/g, "$&:");

export const BROADCAST_MAC = "ff:ff:ff:ff:ff:ff";
export const NO_MAC = "00:00:00:00:00:00";

/** Whether one interface can have it. */
export const isHostMac = (mac: string): boolean => mac !== NO_MAC && (parseInt(mac.slice(0, 2), 16) & 1) === 0;

/** Whether one interface can have it. */
export const isHostAddress = (address: string): boolean =>
  !["unspecified", "broadcast", "multicast", "loopback"].includes(ipaddr.parse(address).range());

export const isLinkLocal = (address: string): boolean => ipaddr.parse(address).range() === "linkLocal";
