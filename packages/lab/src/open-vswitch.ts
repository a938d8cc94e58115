import { constants } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { SentinelError } from "@sentinel/proto";
import { isRoot, outputOf, type Namespace } from "./namespace.ts";
import { canAccess } from "./requirements.ts";

/** The variables that keep an instance and its tools to one folder, and away from the machine's own Open vSwitch. */
export const privateTo = (folder: string): Record<string, string> => ({
  OVS_RUNDIR: folder,
  OVS_DBDIR: folder,
  OVS_LOGDIR: folder,
  OVS_SYSCONFDIR: folder,
});

/** A private Open vSwitch that forwards in user space, so it needs no kernel module. */
export class OpenVswitch {
  /** The same forwarding code either way, but `netdev` gives each bridge a tap device, which takes real privileges. */
  readonly datapathType = isRoot() && canAccess("/dev/net/tun", constants.W_OK) ? "netdev" : "dummy";
  readonly #namespace: Namespace;
  /** Rejects when either daemon ends. */
  #ended: Promise<string> = new Promise(() => undefined);

  private constructor(namespace: Namespace) {
    this.#namespace = namespace;
  }

  static async start(namespace: Namespace, folder: string): Promise<OpenVswitch> {
    const ovs = new OpenVswitch(namespace);
    const daemon = (name: string, ...rest: string[]): Promise<string> =>
      outputOf(namespace.start([name, "--pidfile", "--log-file", "-vconsole:err", "-vsyslog:off", ...rest]), name).then(
        () => {
          throw new SentinelError("failed-precondition", `${name} has stopped`);
        },
      );
    await namespace.run(["ovsdb-tool", "create"]);
    const database = daemon("ovsdb-server", `--remote=punix:${join(folder, "db.sock")}`);
    ovs.#ended = database;
    // A client that comes too early waits a whole second before it tries again.
    await appearanceOf(join(folder, "db.sock"), database);
    await ovs.configure([["--no-wait", "--retry", "init"]]);
    const dummy = ovs.datapathType === "dummy" ? ["--enable-dummy"] : [];
    ovs.#ended = Promise.race([
      database,
      daemon("ovs-vswitchd", "--disable-system", "--disable-system-route", ...dummy),
    ]);
    ovs.#ended.catch(() => undefined);
    return ovs;
  }

  /** The commands for a bridge that is none of Sentinel's, and learns addresses as any Ethernet switch does. */
  plainBridge(name: string, ...settings: string[]): string[][] {
    return [
      ["add-br", name],
      ["set", "bridge", name, `datapath_type=${this.datapathType}`, ...settings],
    ];
  }

  /** Runs lines of shell that call Open vSwitch's tools, and stops at the first that fails. */
  runScript(lines: readonly string[]): Promise<string> {
    return Promise.race([this.#namespace.run(["sh", "-e"], lines), this.#ended]);
  }

  /** Runs ovs-vsctl commands as one transaction, and waits until the switches have taken it in. */
  configure(commands: readonly (readonly string[])[]): Promise<string> {
    const words = commands.flatMap((command, position) => (position === 0 ? command : ["--", ...command]));
    return Promise.race([this.#namespace.run(["ovs-vsctl", "--timeout=120", ...words]), this.#ended]);
  }
}

async function appearanceOf(file: string, maker: Promise<unknown>): Promise<void> {
  while (!canAccess(file, constants.F_OK)) await Promise.race([maker, sleep(5)]);
}
