#!/usr/bin/env -S node --v8-pool-size=0 --
// Size 0 fits V8's background threads to the cores. On two cores the usual four would crowd out the planning itself.
// Without the two hyphens, Node 20 takes the --env-file of `sentinel up` for its own.
import { runScripts } from "./start/scripts.ts";

// Both bundles lie beside this one. Loading is much of a small plan's time, so `plan` has a quicker form of its own.
if (process.argv[2] === "plan") runScripts(new URL("./plan-command.js", import.meta.url));
else await import(new URL("./any-command.js", import.meta.url).href);
