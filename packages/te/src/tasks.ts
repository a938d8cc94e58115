import { CHANGE_FLOWS, LIST_CROSSINGS, type Task } from "@sentinel/model";
import { DESCRIBE_FLOWS } from "./baseline/describe-flows.ts";
import { ROUTE_FIRST } from "./baseline/first-routes.ts";
import { SCALE_RATES, SHARE_RATES } from "./baseline/rates.ts";
import { PRICE_FLOWS, SCREEN_BLOCK } from "./baseline/screening.ts";
import { SOLVE_CASES } from "./failure/solve-case.ts";

/** All that planning may give to a crew, in the order in which it does. */
export const PLANNING_TASKS: readonly Task<never, unknown>[] = [
  SHARE_RATES,
  ROUTE_FIRST,
  SCREEN_BLOCK,
  PRICE_FLOWS,
  DESCRIBE_FLOWS,
  SCALE_RATES,
  LIST_CROSSINGS,
  SOLVE_CASES,
  CHANGE_FLOWS,
];
