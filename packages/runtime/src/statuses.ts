import { SentinelError, type ErrorCode } from "@sentinel/proto";
import { Status } from "nice-grpc";

/** The one mapping between Sentinel's errors and gRPC's, for servers and clients alike. */
export const STATUSES: Readonly<Record<ErrorCode, Status>> = {
  "invalid-argument": Status.INVALID_ARGUMENT,
  "not-found": Status.NOT_FOUND,
  aborted: Status.ABORTED,
  "failed-precondition": Status.FAILED_PRECONDITION,
  "resource-exhausted": Status.RESOURCE_EXHAUSTED,
  unauthenticated: Status.UNAUTHENTICATED,
  "permission-denied": Status.PERMISSION_DENIED,
  unavailable: Status.UNAVAILABLE,
};

/** Such an error passes by itself, so the work is tried again. */
export const isUnavailable = (error: unknown): boolean =>
  error instanceof SentinelError && error.code === "unavailable";
