export async function timed<Result>(work: () => Promise<Result>): Promise<[result: Result, ms: number]> {
  const startMs = performance.now();
  const result = await work();
  return [result, performance.now() - startMs];
}

/** The results of each rival's runs. The rivals take turns, so that a change in the machine's speed meets all. */
export async function inTurns<Result>(
  runs: number,
  rivals: readonly ((run: number) => Promise<Result>)[],
): Promise<Result[][]> {
  const results = rivals.map((): Result[] => []);
  for (let run = 0; run < runs; run++) for (const [at, rival] of rivals.entries()) results[at].push(await rival(run));
  return results;
}
