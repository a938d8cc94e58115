// Apart from the JSON writer, so that a command that writes JSON need not load the protobuf codecs.
import { Plan } from "@sentinel/proto";

export const encodePlan = (plan: Plan): Uint8Array => Plan.encode(plan).finish();
