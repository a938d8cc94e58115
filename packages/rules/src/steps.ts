/** Long work that yields now and then, so that its caller can let other things happen meanwhile. */
export type Steps<Result> = Generator<void, Result>;

export function allAtOnce<Result>(steps: Steps<Result>): Result {
  let step = steps.next();
  while (!step.done) step = steps.next();
  return step.value;
}

export const FLOWS_PER_STEP = 100;
