// Installs the Debian packages that the tests need and this machine lacks, or fails naming them. With the argument
// `demo`, only those that the demo needs.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { findProgram, missingPackages } from "@sentinel/lab";

const imports = (module) => spawnSync("/usr/bin/python3", ["-c", `import ${module}`]).status === 0;
/** Beside those of the lab. */
const IS_INSTALLED = {
  openssl: () => findProgram("openssl"),
  chromium: () => findProgram("chromium"),
  git: () => findProgram("git"),
  buildah: () => findProgram("buildah"),
  "kubernetes-client": () => findProgram("kubectl"),
  "nats-server": () => findProgram("nats-server"),
  "redis-server": () => findProgram("redis-server"),
  prometheus: () => findProgram("promtool"),
  "iputils-ping": () => findProgram("ping"),
  traceroute: () => findProgram("traceroute"),
  iperf3: () => findProgram("iperf3"),
  tcpdump: () => findProgram("tcpdump"),
  "python3-grpcio": () => imports("grpc"),
  "python3-protobuf": () => imports("google.protobuf"),
  "python3-scipy": () => imports("scipy"),
  "protobuf-compiler": () => existsSync("/usr/bin/protoc"),
  "protobuf-compiler-grpc": () => existsSync("/usr/bin/grpc_python_plugin"),
  "libprotobuf-dev": () => existsSync("/usr/include/google/protobuf/timestamp.proto"),
};
const [needs, wanted] =
  process.argv[2] === "demo"
    ? ["the demo needs", ["nats-server", "redis-server"]]
    : ["the tests need", Object.keys(IS_INSTALLED)];
const missing = () => [...missingPackages(), ...wanted.filter((name) => !IS_INSTALLED[name]())];

function aptGet(...words) {
  const command = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet", "--yes", ...words];
  const [program, ...rest] = process.getuid?.() === 0 ? command : ["sudo", "--non-interactive", ...command];
  spawnSync(program, rest, { stdio: ["ignore", 2, 2] });
}

if (missing().length > 0) {
  console.error(`Installing Debian packages that ${needs}: ${missing().join(" ")}`);
  aptGet("update");
  aptGet("install", "--no-install-recommends", ...missing());
}
if (missing().length > 0) {
  console.error(`These Debian packages, which ${needs}, could not be installed: ${missing().join(" ")}`);
  process.exit(1);
}
