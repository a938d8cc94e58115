/** Named after the gRPC status codes. */
export type ErrorCode =
  | "invalid-argument"
  | "not-found"
  | "aborted"
  | "unauthenticated"
  | "permission-denied"
  | "failed-precondition"
  | "resource-exhausted"
  | "unavailable";

/** A fault in what Sentinel was given, or in what it runs on. Its message is written for the user; any other error is a bug. */
export class SentinelError extends Error {
  override readonly name = "SentinelError";
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
