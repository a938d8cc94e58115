// Numbers from the OpenFlow 1.3 specification, and from the ONF's extensions 230 (bundles) and 320 (copy-field).

export const VERSION = 4;
export const HEADER_BYTES = 8;

export const MESSAGE = {
  hello: 0,
  error: 1,
  echoRequest: 2,
  echoReply: 3,
  experimenter: 4,
  featuresRequest: 5,
  featuresReply: 6,
  packetIn: 10,
  portStatus: 12,
  packetOut: 13,
  flowMod: 14,
  groupMod: 15,
  multipartRequest: 18,
  multipartReply: 19,
  barrierRequest: 20,
  barrierReply: 21,
  roleRequest: 24,
  roleReply: 25,
  meterMod: 29,
} as const;

export const MULTIPART = {
  flows: 1,
  portCounters: 4,
  groupDescriptions: 7,
  groupFeatures: 8,
  portDescriptions: 13,
} as const;

export const HELLO_VERSION_BITMAP = 1;

export const ONF = { id: 0x4f4e4600, bundleControl: 2300, bundleAdd: 2301, copyField: 3200 } as const;

/** No port, no group, or no buffer. */
export const ANY = 0xffffffff;
export const ALL_64_BITS = 0xffffffffffffffffn;
