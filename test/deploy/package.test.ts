import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { startCluster } from "../support/cluster.ts";
import { inRepository } from "../support/planning.ts";
import { scratch } from "../support/scratch.ts";

// As from a user's shell, not from inside an npm script. The build may use the checkout's cache.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|lifecycle|command|config_(local_)?prefix)/.test(name),
    ),
  ),
  TURBO_CACHE_DIR: inRepository(".turbo/cache"),
  npm_config_prefer_offline: "true",
};
const run = (cwd, program, ...words) => execFileSync(program, words, { cwd, env, encoding: "utf8", stdio: "pipe" });

// Starts the agent, and prints the version and type of the first message that it sends a switch.
const AGENT_PROGRAM = `
import { once } from "node:events";
import { connect } from "node:net";
import { Agent } from "sentinel";

const agent = await Agent.start({ port: 0 });
const socket = connect(agent.port, "127.0.0.1");
const [[version, type]] = await once(socket, "data");
console.log(JSON.stringify({ version, type, switches: (await agent.status()).switches }));
socket.destroy();
await agent.close();
`;

function expectNotices(dist) {
  const [, ...parts] = readFileSync(`${dist}/THIRD-PARTY-NOTICES.txt`, "utf8").split(/^={80}\n(\S+) .*\n={80}$/m);
  const notices = Object.fromEntries(parts.flatMap((name, at) => (at % 2 === 0 ? [[name, parts[at + 1]]] : [])));
  // Found without the build's own list: esbuild puts the path of each module above its code.
  const code = readdirSync(dist).flatMap((name) =>
    name.endsWith(".js") ? readFileSync(`${dist}/${name}`, "utf8") : [],
  );
  const bundled = [...code.join("\n").matchAll(/^\/\/ \S*node_modules\/((?:@[^/]+\/)?[^/]+)\//gm)].map(
    ([, name]) => name,
  );
  expect(bundled).toContain("commander");
  // The page is minified, and the map data is copied.
  for (const name of new Set([...bundled, "d3-zoom", "highs", "world-atlas"]))
    expect(notices[name], name).toMatch(/permission|Apache License|Redistribution and use|public domain/i);
  expect(notices.highs).toMatch(/Copyright.*HiGHS/);
  expect(notices["@bufbuild/protobuf"]).toMatch(/Buf Technologies[^]*END OF TERMS[^]*Google Inc/);
}

const SOURCES = {
  "npm pack": (file) =>
    file(run(inRepository(""), "npm", "pack", "--silent", "--ignore-scripts", "--pack-destination", file("")).trim()),
  "a git URL": (file) => {
    const tracked = run(inRepository(""), "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split(
      "\0",
    );
    for (const name of tracked.filter((each) => each && existsSync(inRepository(each))))
      cpSync(inRepository(name), file(`source/${name}`));
    const git = (...words) =>
      run(file("source"), "git", "-c", "user.name=test", "-c", "user.email=test@localhost", ...words);
    git("init");
    git("add", ".");
    git("commit", "--message", "The working tree");
    return `git+file://${file("source")}`;
  },
};

test.each(Object.keys(SOURCES))(
  "installed from %s, the command, the cluster, its dashboard and the library work",
  async (source) => {
    const file = scratch();
    const project = file("project");
    mkdirSync(project);
    writeFileSync(`${project}/package.json`, '{ "type": "module" }');
    run(project, "npm", "install", "--no-audit", "--no-fund", SOURCES[source](file));
    const [command, examples] = [`${project}/node_modules/.bin/sentinel`, `${project}/node_modules/sentinel/examples`];
    const sentinel = (...words) => run(project, command, ...words);
    expect(sentinel("plan", `${examples}/b4.yaml`, "--threads", "2")).toContain("19 planned");
    expect(sentinel("plan", `${examples}/paper.yaml`, "--solver", "exact")).toContain("10 of 10 proven best");
    sentinel("plan", `${examples}/europe.gml`, "--demands", `${examples}/europe-demands.csv`, "--out", "europe.json");
    sentinel("report", "europe.json");
    expect(readFileSync(`${project}/europe.html`, "utf8")).toMatch(
      /<script id="report".*"land":"M.*DecompressionStream/s,
    );

    expect(readFileSync(`${project}/europe.html`, "utf8")).toMatch(/^d3-zoom .*\n=+\n\nCopyright.*\n\nPermission/m);

    expectNotices(`${project}/node_modules/sentinel/packages/cli/dist`);

    writeFileSync(`${project}/agent.mjs`, AGENT_PROGRAM);
    const OPENFLOW_13_HELLO = { version: 4, type: 0 };
    expect(JSON.parse(run(project, process.execPath, "agent.mjs"))).toEqual({ ...OPENFLOW_13_HELLO, switches: [] });

    const example = readFileSync(`${examples}/use-cluster.mjs`, "utf8");
    writeFileSync(`${project}/example.mjs`, example);
    const cluster = await startCluster({ command });
    try {
      const { stdout, stderr } = spawnSync(process.execPath, ["example.mjs", `${examples}/paper.yaml`], {
        cwd: project,
        env: cluster.env,
        encoding: "utf8",
      });
      expect(stdout, stderr).toBe("here: 1.000 if R2--R1 fails\nin the cluster: 1.000 if R2--R1 fails\n");
      execFileSync(command, ["network", "put", "b4", `${examples}/b4.yaml`], { env: { ...env, ...cluster.env } });
      const viewer = [inRepository("test/support/view-dashboard.mjs"), cluster.env.SENTINEL_DASHBOARD_URL, "b4"];
      expect(run(project, process.execPath, ...viewer)).toBe("19 circuits, plan 1, an active agent\n");
    } finally {
      await cluster.stop();
    }

    // Both programs check against the package's types, and a slip does not.
    writeFileSync(`${project}/slip.mjs`, example.replace("getFailure({ name,", "getFailure({ nom: name,"));
    const flags = [
      "--noEmit",
      "--strict",
      "--checkJs",
      "--skipLibCheck",
      "--module",
      "nodenext",
      "--types",
      "node",
      "--typeRoots",
      inRepository("node_modules/@types"),
    ];
    const { stdout } = spawnSync(
      inRepository("node_modules/.bin/tsc"),
      [...flags, "example.mjs", "agent.mjs", "slip.mjs"],
      {
        cwd: project,
        encoding: "utf8",
      },
    );
    expect(stdout.match(/^\S.*/gm)).toEqual([expect.stringMatching(/^slip.mjs.*'nom' does not exist/)]);
  },
);
