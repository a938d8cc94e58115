import { setFlagsFromString } from "node:v8";

/** The V8 of Node 20. Later ones have a quicker compiler in between, and may not know these flags. */
const TUNED_V8 = "11.";
const FLAGS = [
  "--max-inlined-bytecode-size=150",
  "--max-inlined-bytecode-size-cumulative=300",
  "--no-turbo-loop-peeling",
];

/**
 * Has V8 copy less code as it optimises. The solver's loops call each other, so by default each is compiled many times
 * over, in every thread, on the cores that the threads need. They run as fast without that.
 *
 * It holds for the whole process. Call it once the input is read: scripts that load later cannot use saved bytecode.
 */
export function lightenCompiler(): void {
  if (process.versions.v8.startsWith(TUNED_V8)) setFlagsFromString(FLAGS.join(" "));
}
