import { addPlanCommand } from "../commands/plan.ts";
import { runProgram } from "./program.ts";

void runProgram([addPlanCommand]);
