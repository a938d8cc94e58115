import type { ToSwitch } from "./messages.ts";
import { requestText } from "./text.ts";

/** The peer sent bytes that are not OpenFlow 1.3. */
export class MalformedError extends Error {
  override readonly name = "MalformedError";
}

/** The connection ended before the answer came, so the request may or may not have been carried out. */
export class DisconnectedError extends Error {
  override readonly name = "DisconnectedError";
}

/** The switch answered a request with an error. */
export class RefusedError extends Error {
  override readonly name = "RefusedError";
  /** The specification's name, such as OFPFMFC_TABLE_FULL. */
  readonly code: string;
  readonly request: ToSwitch;

  constructor(code: string, request: ToSwitch) {
    const inner = request.type === "bundleAdd" ? request.change : request;
    super(`${code} for ${requestText(inner)}`);
    this.code = code;
    this.request = inner;
  }
}
