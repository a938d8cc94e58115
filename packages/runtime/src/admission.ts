// Who may call what, and how much at once.
import { createHash, timingSafeEqual } from "node:crypto";
import { SentinelError } from "@sentinel/proto";
import type { ServerMiddleware } from "nice-grpc";
import type { CommonConfig } from "./config.ts";
import { beyondLimit } from "./limits.ts";

/** A probe carries no token, and learns nothing. */
const OPEN_TO_ALL = "/grpc.health.v1.Health/Check";
/** Any other method needs the right to write, so a new one is closed until someone decides otherwise. */
const READING = /\/(Get|List|Stream|Watch|WhatIf|ServerReflectionInfo)\w*$/;

const digestOf = (token: string): Buffer => createHash("sha256").update(token).digest();

type TokenCheck = (given: string) => boolean;

/** Whether a token is one of these, in a time that tells nothing of how much of it is right. */
export function tokenCheck(tokens: readonly string[]): TokenCheck {
  const digests = tokens.map(digestOf);
  return (token) => {
    const given = digestOf(token);
    return digests.some((digest) => timingSafeEqual(digest, given));
  };
}

function checkRights(path: string, authorization: string, isReader: TokenCheck, isWriter: TokenCheck): void {
  if (path === OPEN_TO_ALL) return;
  const given = /^Bearer (.+)$/i.exec(authorization)?.[1] ?? "";
  const [mayRead, mayWrite] = [isReader(given), isWriter(given)];
  if (!mayRead && !mayWrite)
    throw new SentinelError(
      "unauthenticated",
      "authorization: a known bearer token is needed; the command takes it from SENTINEL_TOKEN",
    );
  if (!mayWrite && !READING.test(path))
    throw new SentinelError("permission-denied", "authorization: this token may only read");
}

export function admitting({ tokens, limits }: CommonConfig): ServerMiddleware {
  const hasTokens = tokens.read.length + tokens.write.length > 0;
  const [isReader, isWriter] = [tokenCheck(tokens.read), tokenCheck(tokens.write)];
  // Counted apart, so that readers cannot keep an operator from putting a network.
  const open = { uploads: 0, downloads: 0 };
  return async function* (call, context) {
    if (hasTokens) checkRights(call.method.path, context.metadata.get("authorization") ?? "", isReader, isWriter);
    if (!call.requestStream && !call.responseStream) return yield* call.next(call.request, context);

    const kind = call.responseStream ? "downloads" : "uploads";
    if (open[kind] >= limits.streams) throw beyondLimit("open streams", String(limits.streams), "MAX_STREAMS");
    open[kind]++;
    try {
      return yield* call.next(call.request, context);
    } finally {
      open[kind]--;
    }
  };
}
