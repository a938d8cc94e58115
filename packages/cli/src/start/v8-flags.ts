// Each flag here has been checked to be safe to change in a running process. Add none without reading how V8 uses it:
// a change of `--max-inlined-bytecode-size`, for one, crashes a compilation that is under way.
import { setFlagsFromString } from "node:v8";

/** The V8 of Node 20. Later ones have a quicker compiler in between. */
const TUNED_V8 = "11.";
/** In bytes of bytecode, for each function that is optimised. The default is 920. */
const INLINING_BUDGET = 300;
/** The default is 2. */
const COLLECTIONS_TO_KEEP_SHAPES = 1000;

/**
 * Has V8 copy less code as it optimises: fewer calls are inlined, and no loop's first turn is written out. The solver's
 * loops call each other, so by default each is compiled many times over, in every thread, and a small plan is half done
 * before their turn comes.
 *
 * Call it once the input is read: scripts that load later cannot use saved bytecode.
 */
export function lightenCompiler(): void {
  if (!process.versions.v8.startsWith(TUNED_V8)) return;
  setFlagsFromString(`--max-inlined-bytecode-size-cumulative=${INLINING_BUDGET}`);
  setFlagsFromString("--no-turbo-loop-peeling");
}

/**
 * Between two plans, a service has no object of the solver's classes. V8 would then forget their shapes, and with those
 * all code that it has compiled for them, so that every plan would start cold.
 */
export function keepCompiledCode(): void {
  setFlagsFromString(`--retain-maps-for-n-gc=${COLLECTIONS_TO_KEEP_SHAPES}`);
}
