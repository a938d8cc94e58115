import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { commonConfig, DASHBOARD_ADDRESS, DEFAULT_ADDRESSES, Settings } from "@sentinel/runtime";
import { describe, expect, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { certificates } from "../support/certificates.ts";
import { COMMAND } from "../support/command.ts";
import { inRepository } from "../support/planning.ts";
import { scratch } from "../support/scratch.ts";

const OVERLAYS = readdirSync(inRepository("deploy/kubernetes/overlays"));
const rendered = {};
const render = (folder) =>
  (rendered[folder] ??= parseAllDocuments(
    execFileSync("kubectl", ["kustomize", inRepository(`deploy/kubernetes/${folder}`)], { encoding: "utf8" }),
  ).map((each) => each.toJS()));
const workloadsIn = (objects) => objects.filter(({ spec }) => spec?.template);
const selects = (selector, labels) => Object.entries(selector).every(([key, value]) => labels[key] === value);

/** Throws where the object breaks its schema. The schemas allow any field, so a field that they never read is unknown. */
async function validate(object) {
  const { apiVersion, kind } = object;
  const library = apiVersion.startsWith("keda") ? "@kubernetes-models/keda" : "kubernetes-models";
  const { [kind]: Model } = await import(`${library}/${apiVersion}/${kind}`);
  const unread = new Set();
  const watched = (value, path) => {
    if (typeof value !== "object" || value === null) return value;
    const children = Object.entries(value).map(([key, child]) => [key, watched(child, `${path}.${key}`)]);
    for (const [key] of children) unread.add(`${path}.${key}`);
    const copy = Object.assign(Array.isArray(value) ? [] : {}, Object.fromEntries(children));
    return new Proxy(copy, { get: (target, key) => (unread.delete(`${path}.${String(key)}`), target[key]) });
  };
  Model.prototype.validate.call(watched(object, kind));
  if (unread.size > 0) throw new Error(`unknown fields: ${[...unread].join(", ")}`);
}

test("the validator refuses a misspelt field and a wrong type", async () => {
  const [deployment] = workloadsIn(render("base"));
  const withContainer = (change) => {
    const copy = structuredClone(deployment);
    Object.assign(copy.spec.template.spec.containers[0], change);
    return validate(copy);
  };
  await expect(withContainer({ readynessProbe: {} })).rejects.toThrow(
    "unknown fields: Deployment.spec.template.spec.containers.0.readynessProbe",
  );
  await expect(withContainer({ args: "serve" })).rejects.toThrow(/args must be array/);
});

describe.each(["base", ...OVERLAYS.map((name) => `overlays/${name}`)])("%s", (folder) => {
  test("fits the schemas, and every selector and port names something", async () => {
    const objects = render(folder);
    for (const object of objects) await validate(object);

    const pods = workloadsIn(objects).flatMap(({ metadata, spec }) =>
      Array.from({ length: spec.replicas ?? 1 }, (_, at) => ({
        labels: { ...spec.template.metadata.labels, "statefulset.kubernetes.io/pod-name": `${metadata.name}-${at}` },
        ports: spec.template.spec.containers[0].ports.map(({ name }) => name),
      })),
    );
    for (const { kind, metadata, spec } of objects.filter((each) => /Service|Budget|Policy/.test(each.kind))) {
      const selector = kind === "Service" ? spec.selector : ((spec.selector ?? spec.podSelector).matchLabels ?? {});
      const selected = pods.filter(({ labels }) => selects(selector, labels));
      const ports = (spec.ports ?? spec.ingress?.flatMap((rule) => rule.ports) ?? []).map(
        ({ targetPort, port }) => targetPort ?? port,
      );
      expect(selected.length, `${kind} ${metadata.name}`).toBeGreaterThan(0);
      // With a NATS of one's own there is no monitoring port.
      expect([...selected.flatMap((pod) => pod.ports), "monitor"], `${kind} ${metadata.name}`).toEqual(
        expect.arrayContaining(ports),
      );
    }
  });

  test("lets the dashboard call the API with a read token, and reach nothing else", () => {
    const objects = render(folder);
    const { metadata, spec } = workloadsIn(objects).find((each) => each.metadata.name === "dashboard").spec.template;
    const admitting = objects.filter(
      (each) =>
        each.kind === "NetworkPolicy" &&
        each.spec.ingress?.some(({ from = [] }) =>
          from.some(({ podSelector }) => podSelector && selects(podSelector.matchLabels, metadata.labels)),
        ),
    );
    expect(admitting.map((each) => each.metadata.name)).toEqual(["api"]);
    expect(spec.volumes.find(({ secret }) => secret.secretName === "sentinel-secrets").secret.items).toEqual([
      { key: "read-tokens", path: "read-tokens" },
    ]);
  });

  test("has only confined containers, one autoscaler, and no secret of its own", () => {
    const objects = render(folder);
    for (const { spec } of workloadsIn(objects))
      expect(spec.template.spec).toMatchObject({
        securityContext: { runAsNonRoot: true },
        containers: [
          {
            securityContext: { readOnlyRootFilesystem: true },
            resources: { requests: { cpu: expect.anything(), memory: expect.anything() } },
            readinessProbe: {},
            livenessProbe: {},
          },
        ],
      });
    for (const { spec } of objects.filter(({ metadata }) => metadata.name.startsWith("openflow-")))
      expect(spec.publishNotReadyAddresses, "an agent becomes ready only after its switches have reached it").toBe(
        true,
      );
    expect(objects.filter(({ kind }) => /Secret|Autoscaler|ScaledObject/.test(kind))).toMatchObject([
      { kind: expect.stringMatching(/Autoscaler|ScaledObject/) },
    ]);
  });
});

/** What a kubelet would start for a workload. `folderOf` gives the content of a volume. */
function podOf({ metadata, spec }, objects, secrets, folderOf) {
  const { containers, volumes = [] } = spec.template.spec;
  const [{ image, command, args, env = [], envFrom = [], ports, volumeMounts, readinessProbe, livenessProbe }] =
    containers;
  const variables = Object.assign(
    {},
    ...envFrom.map(({ configMapRef }) => objects.find((each) => each.metadata.name === configMapRef.name).data),
  );
  for (const { name, value, valueFrom: from } of env)
    variables[name] = value ?? secrets[from.secretKeyRef.name][from.secretKeyRef.key];
  const entrypoint = JSON.parse(/^ENTRYPOINT (.*)/m.exec(readFileSync(inRepository("deploy/Dockerfile"), "utf8"))[1]);
  const start = image.startsWith("sentinel:")
    ? entrypoint.map((word) => word.replace("/opt/sentinel/sentinel.js", COMMAND))
    : command;
  return {
    name: metadata.name,
    env: variables,
    command: [...start, ...args].map((word) => word.replace(/\$\((\w+)\)/g, (_, name) => variables[name])),
    mounts: volumeMounts.map(({ name, mountPath }) => [
      folderOf(volumes.find((each) => each.name === name)?.secret ?? { secretName: metadata.name }),
      mountPath,
    ]),
    probes: [readinessProbe, livenessProbe]
      .map(({ httpGet, tcpSocket }) => httpGet ?? tcpSocket)
      .map(({ port, path }) => ({ path, port: ports.find(({ name }) => name === port).containerPort })),
  };
}

test.each(["trial", "production"])(
  "the pods of %s start as their manifests say, answer their probes, and complete a plan",
  (overlay) => {
    const [file, objects] = [scratch(), render(`overlays/${overlay}`)];
    const services = objects.filter(({ kind }) => kind === "Service");
    const hosts = services.map(({ metadata }) => metadata.name);
    const [ours, operator] = certificates(file, { name: "services", hosts }, "sentinel", "operator");
    const [openFlow] = certificates(file, "switches", "agent");
    const tlsSecret = ({ pem }) => ({ "tls.crt": pem.cert, "tls.key": pem.key, "ca.crt": pem.ca });
    const passwords = Object.fromEntries(
      ["redis-password", "nats-password", "read-tokens", "write-tokens"].map((key) => [key, `secret-value-of-${key}`]),
    );
    const secrets = {
      "sentinel-secrets": passwords,
      "sentinel-dashboard": { tokens: "secret-value-of-the-viewers" },
      "sentinel-tls": tlsSecret(ours),
      "sentinel-openflow-tls": tlsSecret(openFlow),
    };
    const folderOf = ({ secretName, items }) => {
      const folder = file(`${secretName}.${items ? "part" : "volume"}`);
      const content = secrets[secretName] ?? {};
      mkdirSync(folder, { recursive: true });
      for (const { key, path = key } of items ?? Object.keys(content).map((each) => ({ key: each })))
        writeFileSync(`${folder}/${path}`, content[key]);
      return folder;
    };

    const addressOf = (name) => `${name}:${services.find(({ metadata }) => metadata.name === name).spec.ports[0].port}`;
    const tls = {
      SENTINEL_TLS_CA: operator.pem.ca,
      SENTINEL_TLS_CERT: operator.pem.cert,
      SENTINEL_TLS_KEY: operator.pem.key,
    };
    const env = {
      SENTINEL_TOPOLOGY_ADDRESS: addressOf("topology"),
      SENTINEL_FAILURE_PLANNER_ADDRESS: addressOf("failure-planner"),
      SENTINEL_SWITCH_AGENT_ADDRESSES: addressOf("switch-agent"),
      ...(overlay === "production" && tls),
    };
    const as = (token, ...words) => ({
      command: [COMMAND, ...words],
      env: { ...env, SENTINEL_TOKEN: passwords[token] },
    });
    // Without TLS it is reached as through a forwarded port.
    const dashboard = overlay === "production" ? `https://${addressOf("dashboard")}` : `http://${DASHBOARD_ADDRESS}`;
    const viewing = (token) => ({
      command: [process.execPath, inRepository("test/support/view-dashboard.mjs"), dashboard, "b4", token],
      env: { NODE_EXTRA_CA_CERTS: operator.paths.ca },
    });
    const spec = {
      pods: workloadsIn(objects).map((workload) => podOf(workload, objects, secrets, folderOf)),
      hostsFile: file("hosts", `127.0.0.1 localhost ${hosts.join(" ")}\n`),
      client: [
        as("write-tokens", "network", "put", "b4", inRepository("examples/b4.yaml"), "--wait"),
        as("read-tokens", "status", "b4"),
        as("read-tokens", "network", "delete", "b4"),
        viewing(secrets["sentinel-dashboard"].tokens),
        viewing(passwords["read-tokens"]),
      ],
    };

    const namespaces = ["--net", "--mount", ...(process.getuid() === 0 ? [] : ["--map-root-user"])];
    const run = spawnSync(
      "unshare",
      [
        ...namespaces,
        process.execPath,
        inRepository("test/support/run-pods.mjs"),
        file("pods.json", JSON.stringify(spec)),
      ],
      {
        encoding: "utf8",
        env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin` },
      },
    );
    expect(run.status, run.stderr).toBe(0);
    const { results, exitCodes, logs } = JSON.parse(run.stdout);
    const seen = { status: 0, output: "19 circuits, plan 1, an active agent\n" };
    expect(results).toEqual([
      { status: 0, output: expect.stringContaining("plan 1 (active)") },
      { status: 0, output: expect.stringMatching(/Agent +active/) },
      { status: 2, output: expect.stringContaining("this token may only read") },
      seen,
      overlay === "production" ? { status: 1, output: expect.stringMatching(/^401 log in/) } : seen,
    ]);
    expect(exitCodes.dashboard).toBe(0);
    expect(exitCodes).toMatchObject(Object.fromEntries(Object.keys(DEFAULT_ADDRESSES).map((name) => [name, 0])));
    expect(logs).toContain("plan ready");
    expect(logs).not.toMatch(/secret-value|PRIVATE KEY/);
  },
);

test("the compose file has every service, with settings that it accepts, and publishes only on loopback", () => {
  const { services } = parse(readFileSync(inRepository("deploy/compose.yaml"), "utf8"), { merge: true });
  expect(Object.keys(services).filter((name) => services[name].build)).toEqual(["topology"]);
  expect(services.redis.command).toContain("--maxmemory");
  for (const name of Object.keys(DEFAULT_ADDRESSES)) {
    const { command, environment, ports = [] } = services[name];
    const { listen } = commonConfig(name, new Settings(environment));
    expect(command).toEqual(["serve", name]);
    if (name !== "worker") expect(ports[0]).toBe(`${DEFAULT_ADDRESSES[name]}:${listen.port}`);
    expect(ports.filter((port) => !port.startsWith("127.0.0.1:"))).toEqual([]);
  }
  // With no addresses of its own it listens on loopback, and looks for the services at the ports published above.
  const { command, network_mode: networkMode, environment, healthcheck } = services.dashboard;
  expect([command, networkMode, Object.keys(environment)]).toEqual([
    ["serve", "dashboard"],
    "host",
    ["SENTINEL_METRICS_LISTEN"],
  ]);
  expect(healthcheck.test.join()).toContain(`http://${environment.SENTINEL_METRICS_LISTEN}/readyz`);
});
