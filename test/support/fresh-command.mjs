import { dirname } from "node:path";
import { bundle } from "../../packages/cli/bundle.mjs";

/** Bundles the command before the quick tests, and again each time that a watch repeats them. */
export async function setup(project) {
  const rebundle = () => bundle(dirname(project.config.env.COMMAND_UNDER_TEST));
  project.onTestsRerun(rebundle);
  await rebundle();
}
