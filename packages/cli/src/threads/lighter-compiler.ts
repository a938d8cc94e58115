import { setFlagsFromString } from "node:v8";

/** The V8 of Node 20. Later ones have a quicker compiler in between. */
const TUNED_V8 = "11.";
/** In bytes of bytecode, for each function that is optimised. The default is 920. */
const INLINING_BUDGET = 300;

/**
 * Has V8 copy less code as it optimises. The solver's loops call each other, so by default each is compiled many times
 * over, in every thread, and a small plan is half done before their turn comes.
 *
 * Call it once the input is read: scripts that load later cannot use saved bytecode. Set no other flag here without
 * reading how V8 uses it. Each compilation copies this one, but a change of `--max-inlined-bytecode-size` crashes one
 * that is under way.
 */
export function lightenCompiler(): void {
  if (process.versions.v8.startsWith(TUNED_V8))
    setFlagsFromString(`--max-inlined-bytecode-size-cumulative=${INLINING_BUDGET}`);
}
