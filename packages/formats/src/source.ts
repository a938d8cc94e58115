import { isAscii } from "node:buffer";
import { readFile, stat } from "node:fs/promises";
import { SentinelError } from "@sentinel/proto";

/** The text of an input file, with its name for messages. */
export interface Source {
  readonly file: string;
  /** Lines end in "\n" alone, and there is no byte-order mark. */
  readonly text: string;
}

/** Tells the user of something that was assumed, merged or dropped. */
export type Note = (text: string) => void;

/** The error for something wrong at one line of a file, in the form that editors can jump to. */
export function faultAt(file: string, line: number, cause: string): SentinelError {
  return new SentinelError("invalid-argument", `${file}:${line}: ${cause}`);
}

export const lineAt = (text: string, offset: number): number => text.slice(0, offset).split("\n").length;

const SYSTEM_CAUSES: Record<string, string | undefined> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  ENOSPC: "the disk is full",
  EROFS: "the file system is read-only",
};

/** Restates an error of the file system for the user. */
export function fileFault(file: string, action: "read" | "write", error: unknown): SentinelError {
  if (error instanceof SentinelError) return error;
  const { code = "", message } = error as NodeJS.ErrnoException;
  return new SentinelError(
    code === "ENOENT" ? "not-found" : "invalid-argument",
    `${file}: cannot ${action}: ${SYSTEM_CAUSES[code] ?? message}`,
    { cause: error },
  );
}

export async function readBytes(file: string, limitMib: number): Promise<Buffer> {
  try {
    if ((await stat(file)).size > limitMib * 2 ** 20)
      throw new SentinelError("invalid-argument", `${file}: larger than the limit of ${limitMib} MiB`);
    return await readFile(file);
  } catch (error) {
    throw fileFault(file, "read", error);
  }
}

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // Every format starts with an ASCII character, half of which is zero in UTF-16.
  if (bytes[0] > 0 && bytes[1] === 0) return "utf-16le";
  if (bytes[0] === 0 && bytes[1] > 0) return "utf-16be";
  return "utf-8";
}

/** The one that XML declares, unless that is a kind of Unicode, which has been tried by then. */
function declaredEncoding(bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 200));
  try {
    const { encoding } = new TextDecoder(/<\?xml[^>]*encoding=["']([\w-]+)/.exec(head)?.[1]);
    return encoding.startsWith("utf") ? undefined : encoding;
  } catch {
    return undefined;
  }
}

export const isZip = (bytes: Uint8Array): boolean => bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3;

/** Decodes UTF-8, UTF-16 or what XML declares. Anything else is taken as Windows-1252, and `note` is told. */
export function decode(file: string, bytes: Uint8Array, note: Note = () => undefined): Source {
  if (isZip(bytes))
    throw faultAt(file, 1, "this is a workbook or a ZIP archive; save the sheet as CSV, or unpack the archive");
  if (bytes[0] === 0xd0 && bytes[1] === 0xcf && bytes[2] === 0x11)
    throw faultAt(file, 1, "this is an old .xls workbook, or one with a password; save it as .xlsx, without one");
  let text: string;
  try {
    const encoding = encodingOf(bytes);
    // ASCII need only be copied.
    text =
      encoding === "utf-8" && isAscii(bytes)
        ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1")
        : new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const declared = declaredEncoding(bytes);
    // As a stream, because Node's one-shot path decodes Windows-1252 as Latin-1.
    text = new TextDecoder(declared ?? "windows-1252").decode(bytes, { stream: true });
    if (declared === undefined) note(`${file} is not UTF-8 and was read as Windows-1252`);
  }
  if (text.includes("\0")) throw faultAt(file, lineAt(text, text.indexOf("\0")), "not a text file: it has a NUL byte");
  if (text.trim() === "") throw faultAt(file, 1, "the file is empty");
  return { file, text: text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text };
}
