import { constants } from "node:buffer";
import { Plan, PLAN_FORMAT_VERSION, SentinelError, type WholePlan } from "@sentinel/proto";
import { decode, faultAt, lineAt, readBytes, type Source } from "../source.ts";
import { findDamage, isWhole } from "./damage.ts";
import { planFromJson } from "./from-json.ts";

/** The most that Node reads into one buffer. */
const MAX_PLAN_MIB = 2047;
/** The tag of `format_version`, with which every binary plan starts and no text does. */
const BINARY_FIRST_BYTE = 0x08;

function parseJson({ file, text }: Source): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const position = message.startsWith("Unexpected end") ? text.length : /at position (\d+)/.exec(message)?.[1];
    // Where V8 gives no position, it quotes the text around the fault.
    if (position === undefined)
      throw new SentinelError("invalid-argument", `${file}: not a plan: ${message.replace(/\s+/g, " ")}`);
    throw faultAt(file, lineAt(text, Number(position)), "not a plan: the JSON is broken or cut short");
  }
}

/** Reads a plan, JSON or binary, and checks that everything in it refers to something that exists. */
export async function readPlan(file: string): Promise<WholePlan> {
  const fault = (cause: string, options?: ErrorOptions): Error =>
    new SentinelError("invalid-argument", `${file}: ${cause}`, options);
  const bytes = await readBytes(file, MAX_PLAN_MIB);

  let json: unknown;
  if (bytes[0] !== BINARY_FIRST_BYTE) {
    if (bytes.length > constants.MAX_STRING_LENGTH) throw fault("too large to read as JSON; write the plan as .pb");
    const source = decode(file, bytes);
    if (!source.text.trimStart().startsWith("{"))
      throw faultAt(file, 1, 'not a plan; "sentinel plan --out" writes one');
    json = parseJson(source);
  }

  let plan: Plan;
  try {
    plan = json === undefined ? Plan.decode(bytes) : planFromJson(json);
  } catch (error) {
    throw fault("the plan is damaged or cut short", { cause: error });
  }
  if (plan.formatVersion > PLAN_FORMAT_VERSION)
    throw fault(`the plan has format version ${plan.formatVersion}; this release reads up to ${PLAN_FORMAT_VERSION}`);
  if (!(plan.formatVersion >= 1)) throw fault("not a plan: it has no formatVersion");
  if (!isWhole(plan)) throw fault("the plan is damaged: its network, its baseline or a failure's figures are missing");
  const damage = findDamage(plan);
  if (damage !== undefined) throw fault(`the plan is damaged: ${damage}`);
  return plan;
}
