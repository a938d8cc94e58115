// Runs inside a network namespace of its own, as a stand-in for a kubelet. Its argument is a JSON file with the pods.
// It starts each with its command and variables on a read-only root, waits for its probes, runs the client's commands,
// ends the pods with SIGTERM, and prints what happened.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

const { pods, hostsFile, client } = JSON.parse(readFileSync(process.argv[2], "utf8"));
execFileSync("ip", ["link", "set", "lo", "up"]);
execFileSync("mount", ["--bind", hostsFile, "/etc/hosts"]);

const MOUNT_AND_RUN = `set -e; mount -t tmpfs none /run; mount -t tmpfs none /mnt
  while [ "$1" != -- ]; do mkdir -p "$2"; mount --bind "$1" "$2"; shift 2; done; shift
  mount -o remount,bind,ro /; exec "$@"`;

const running = pods.map(({ name, command, env, mounts }) => {
  const words = [
    "--pdeathsig",
    "KILL",
    "unshare",
    "--mount",
    "sh",
    "-c",
    MOUNT_AND_RUN,
    "sh",
    ...mounts.flat(),
    "--",
    ...command,
  ];
  const child = spawn("setpriv", words, { env: { ...env, PATH: process.env.PATH } });
  const pod = { name, child, log: "", ended: once(child, "close") };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (pod.log += text));
  return pod;
});

async function answers({ port, path }) {
  if (path) return (await fetch(`http://127.0.0.1:${port}${path}`)).ok;
  const socket = connect(port, "127.0.0.1");
  await once(socket, "connect");
  return Boolean(socket.destroy());
}

const deadlineMs = performance.now() + 120_000;
for (const [at, { name, probes }] of pods.entries())
  for (const probe of probes)
    while (!(await answers(probe).catch(() => false))) {
      const failed =
        running.find(({ child }) => child.exitCode !== null) ?? (performance.now() > deadlineMs && running[at]);
      if (failed) {
        console.error(`waiting for ${name}; ${failed.name} said:\n${failed.log}`);
        process.exit(1);
      }
      await sleep(50);
    }

const results = client.map(({ command: [program, ...words], env }) => {
  const { status, stdout, stderr } = spawnSync(program, words, {
    env: { ...env, PATH: process.env.PATH },
    encoding: "utf8",
    timeout: 120_000,
  });
  return { status, output: stdout + stderr };
});
const exitCodes = {};
for (const { name, child, ended } of running.toSorted(
  (a, b) => /redis|nats/.test(a.name) - /redis|nats/.test(b.name),
)) {
  child.kill("SIGTERM");
  [exitCodes[name]] = await ended;
}
console.log(JSON.stringify({ results, exitCodes, logs: running.map(({ log }) => log).join("") }));
