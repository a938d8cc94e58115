export { isName, isOnGlobe, isPossible, isRate, parsePrefix } from "./allowed-values.ts";
export { MAX_COST, MAX_DELAY_MS, MAX_PORT, MAX_RATE_MBPS, MIN_CAPACITY_MBPS } from "./allowed-values.ts";
export { edgeFault, encapsulationFault, isEncapsulationKind, parseHostAddress, reversed } from "./attachments.ts";
export type { EncapsulationKind } from "./attachments.ts";
export { backupsByTunnel, DeeperBackups } from "./backups.ts";
export { CaseFinder, casesOf, visibleLinksFinder } from "./cases.ts";
export { casesNamed, circuitFinder, circuitsNamed, downByNames } from "./circuit-names.ts";
export { circuitNamesOf, circuitsOf, linksOfCircuits, type Circuit, type Down } from "./circuits.ts";
export { affectedFinder, crossingsOf, LIST_CROSSINGS, type AffectedFinder, type Crossings } from "./crossings.ts";
export { baselineLoads, exceeds, peakOf, type Peak, type RoutedNetwork } from "./loads.ts";
export { pairKey } from "./pairs.ts";
export {
  optionsThatDiffer,
  planningOptionsFrom,
  planOptionsFrom,
  type Metric,
  type PlanOptions,
} from "./plan-options.ts";
export { Judge, type Detail, type Failed, type Judgement, type RouteVisitor } from "./judge.ts";
export {
  caseJudge,
  judgePlan,
  switchesWithNoPath,
  verdictOf,
  type JudgedCase,
  type JudgedPlan,
} from "./plan-verdict.ts";
export { cutOffText, lossOf, lossText, NO_LOSS, safetyWord, strandedMbps, verdictIn, verdictText } from "./verdict.ts";
export { presentText, withoutDeadSwitches, worstFirst, worstPlanFirst } from "./verdict.ts";
export { allowedLossIn, lossBeyond, type AllowedLoss } from "./allowed-loss.ts";
export { matrixLabel, type Series } from "./series.ts";
export { Reachability, type HasPath } from "./reachability.ts";
export { protectingSwitches, risksOf, type DownRisk } from "./risks.ts";
export { didYouMean } from "./suggest.ts";
export { divided, largest, mean, sum } from "./sums.ts";
export { demandsOf, withoutCircuits } from "./survivors.ts";
export { TableWalk, type Traffic } from "./table-walk.ts";
export { checkDemands, checkNetwork, checkRisks, circuitsInField, fieldFault } from "./validation.ts";
export { Walk, type Route } from "./walk.ts";
export { whatIf, type FlowLoss, type Outage, type OutageState } from "./what-if.ts";
export { amount, csvLine, nines } from "./wording.ts";
export { count, isOverloaded, linkLabel, listOf, peakLinkLabel, percent, quoted, rate, ratio } from "./wording.ts";
export { listIn, packFlows, switchFinder, tableLoads, tunnelsOf, unpackFlows } from "./flow-table.ts";
export type { FlowTable } from "./flow-table.ts";
export { roomForTunnels, TunnelWriter, type TunnelColumns } from "./tunnel-writer.ts";
export { CHANGE_FLOWS, flowsWith, withChanges, withTunnels } from "./flow-changes.ts";
export {
  backupCount,
  packBackups,
  packFailure,
  packPlan,
  unpackBackups,
  unpackFailure,
  unpackPlan,
} from "./packed-plan.ts";
export type { PackedBackups, PackedBaseline, PackedFailure, PackedPlan } from "./packed-plan.ts";
export { packReweights, packSpares, unpackReweights, unpackSpares } from "./packed-moves.ts";
export type { PackedReweights, PackedSpares, Spare } from "./packed-moves.ts";
export { crewFor, flowPass, type FlowPass } from "./flow-parts.ts";
export { tunnelPass, type TunnelPass } from "./tunnel-pass.ts";
export {
  ALONE,
  sharedBytes,
  sharedFloats,
  sharedInts,
  sharedUints,
  workingAhead,
  type Crew,
  type Task,
} from "./tasks.ts";
