// The tags of the fields that are read and written without the generated codecs. The tests hold them to those codecs.

export const [VARINT, FIXED64, SIZED, FIXED32] = [0, 1, 2, 5];

const tag = (field: number, wireType: number): number => (field << 3) | wireType;
const pair = { ingress: tag(1, SIZED), egress: tag(2, SIZED), rateMbps: tag(3, FIXED64) };

export const DEMAND_LIST = { demands: tag(1, SIZED) };
export const UPDATE_DEMANDS = { demands: tag(2, SIZED) };
export const DEMAND = { ...pair, pinnedTunnels: tag(4, SIZED), fixed: tag(5, VARINT) };
export const DEMAND_COLUMNS = {
  switches: tag(1, SIZED),
  ingressSteps: tag(2, SIZED),
  egressSteps: tag(3, SIZED),
  ratesMbps: tag(4, SIZED),
};
export const BASELINE_BODY = { flows: tag(2, SIZED), columns: tag(5, SIZED) };
export const FLOW_COLUMNS = {
  ingressSteps: tag(1, SIZED),
  egressSteps: tag(2, SIZED),
  ratesMbps: tag(3, SIZED),
  pinnedFlows: tag(4, SIZED),
  tunnelCounts: tag(5, SIZED),
  idSteps: tag(6, SIZED),
  weightCodes: tag(7, SIZED),
  otherWeights: tag(8, SIZED),
  linkCounts: tag(9, SIZED),
  links: tag(10, SIZED),
};
export const PLAN = { flows: tag(3, SIZED) };
export const FLOW = { ...pair, tunnels: tag(4, SIZED), pinned: tag(5, VARINT) };
export const TUNNEL = { id: tag(1, VARINT), links: tag(2, SIZED), weight: tag(3, FIXED64) };
export const ROUND = { changedFlows: tag(1, SIZED) };
export const CHANGED_FLOW = { key: tag(1, VARINT), value: tag(2, SIZED) };
export const FAILURE = { name: tag(1, SIZED), links: tag(2, SIZED), backups: tag(3, SIZED), reweights: tag(4, SIZED) };
export const BACKUP = { links: tag(1, SIZED), tunnelIds: tag(2, SIZED) };
export const REWEIGHT = { flow: tag(1, VARINT), weights: tag(2, SIZED) };
export const JOB_RESULT = { failure: tag(1, SIZED), spares: tag(2, SIZED) };
export const SPARE = { flow: tag(1, VARINT), links: tag(2, SIZED), rateMbps: tag(3, FIXED64) };
