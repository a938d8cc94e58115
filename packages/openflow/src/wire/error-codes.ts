// The errors that this controller's requests can meet. Each list is in the order of its codes.

interface Family {
  readonly prefix: string;
  readonly firstCode?: number;
  readonly names: string;
}

const FAMILIES: Readonly<Partial<Record<number, Family>>> = {
  0: { prefix: "OFPHFC", names: "INCOMPATIBLE EPERM" },
  1: {
    prefix: "OFPBRC",
    names: `BAD_VERSION BAD_TYPE BAD_MULTIPART BAD_EXPERIMENTER BAD_EXP_TYPE EPERM BAD_LEN BUFFER_EMPTY BUFFER_UNKNOWN
      BAD_TABLE_ID IS_SLAVE BAD_PORT BAD_PACKET MULTIPART_BUFFER_OVERFLOW`,
  },
  2: {
    prefix: "OFPBAC",
    names: `BAD_TYPE BAD_LEN BAD_EXPERIMENTER BAD_EXP_TYPE BAD_OUT_PORT BAD_ARGUMENT EPERM TOO_MANY BAD_QUEUE
      BAD_OUT_GROUP MATCH_INCONSISTENT UNSUPPORTED_ORDER BAD_TAG BAD_SET_TYPE BAD_SET_LEN BAD_SET_ARGUMENT`,
  },
  3: {
    prefix: "OFPBIC",
    names: `UNKNOWN_INST UNSUP_INST BAD_TABLE_ID UNSUP_METADATA UNSUP_METADATA_MASK BAD_EXPERIMENTER BAD_EXP_TYPE
      BAD_LEN EPERM`,
  },
  4: {
    prefix: "OFPBMC",
    names: `BAD_TYPE BAD_LEN BAD_TAG BAD_DL_ADDR_MASK BAD_NW_ADDR_MASK BAD_WILDCARDS BAD_FIELD BAD_VALUE BAD_MASK
      BAD_PREREQ DUP_FIELD EPERM`,
  },
  5: { prefix: "OFPFMFC", names: "UNKNOWN TABLE_FULL BAD_TABLE_ID OVERLAP EPERM BAD_TIMEOUT BAD_COMMAND BAD_FLAGS" },
  6: {
    prefix: "OFPGMFC",
    names: `GROUP_EXISTS INVALID_GROUP WEIGHT_UNSUPPORTED OUT_OF_GROUPS OUT_OF_BUCKETS CHAINING_UNSUPPORTED
      WATCH_UNSUPPORTED LOOP UNKNOWN_GROUP CHAINED_GROUP BAD_TYPE BAD_COMMAND BAD_BUCKET BAD_WATCH EPERM`,
  },
  11: { prefix: "OFPRRFC", names: "STALE UNSUP BAD_ROLE" },
  12: {
    prefix: "OFPMMFC",
    names: `UNKNOWN METER_EXISTS INVALID_METER UNKNOWN_METER BAD_COMMAND BAD_FLAGS BAD_RATE BAD_BURST BAD_BAND
      BAD_BAND_VALUE OUT_OF_METERS OUT_OF_BANDS`,
  },
  0xffff: {
    prefix: "OFPBFC",
    firstCode: 2300,
    names: `UNKNOWN EPERM BAD_ID BUNDLE_EXIST BUNDLE_CLOSED OUT_OF_BUNDLES BAD_TYPE BAD_FLAGS MSG_BAD_LEN MSG_BAD_XID
      MSG_UNSUP MSG_CONFLICT MSG_TOO_MANY MSG_FAILED TIMEOUT BUNDLE_IN_PROGRESS`,
  },
};

export function errorCodeName(type: number, code: number): string {
  const { prefix = "", firstCode = 0, names = "" } = FAMILIES[type] ?? {};
  const name = code < firstCode ? undefined : names.split(/\s+/).at(code - firstCode);
  return name ? `${prefix}_${name}` : `error type ${type}, code ${code}`;
}
