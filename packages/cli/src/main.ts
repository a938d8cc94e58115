#!/usr/bin/env -S node --
// Without the two hyphens, Node 20 takes the --env-file of `sentinel up` for its own.
import { runScripts } from "./start/scripts.ts";

// Both bundles lie beside this one. Loading is much of a small plan's time, so `plan` has a quicker form of its own.
if (process.argv[2] === "plan") runScripts(new URL("./plan-command.js", import.meta.url));
else await import(new URL("./any-command.js", import.meta.url).href);
