import type { AgentLine, AgentStatus, Miscabling } from "@sentinel/agent";
import { count, listOf } from "@sentinel/model";

export function printAgentLine(flags: { readonly json?: boolean }, line: AgentLine): void {
  const time = new Date().toISOString();
  console.log(flags.json ? JSON.stringify({ time, ...line }) : `${time} ${agentLineText(line)}`);
}

type CablePort = Miscabling["at"];
const portText = ({ switch: name, port }: CablePort): string => `port ${port} of ${name}`;

const miscablingText = ({ circuit, at, expected, found }: Miscabling): string =>
  `circuit ${circuit} is miscabled: ${portText(at)} should lead to ${portText(expected)}, but leads to ${portText(found)}`;

export function agentLineText(line: AgentLine): string {
  switch (line.type) {
    case "listening":
      return `listening for switches on ${line.host} port ${line.port}`;
    case "connected":
      return `switch ${line.switch} connected`;
    case "disconnected":
      return `switch ${line.switch} disconnected: ${line.reason}`;
    case "rejected":
      return `turned away ${line.peer}: ${line.reason}`;
    case "circuit":
      return `circuit ${line.circuit} is ${line.isDown ? "down" : "up, and held down for a while"}`;
    case "edge":
      return `edge ${portText(line)} is ${line.isDown ? "down" : "up"}`;
    case "flipped": {
      const weights = line.activeCase === undefined ? "baseline weights" : `weights for ${line.activeCase}`;
      return `${weights}: ${count(line.switches, "pointer")} flipped in ${line.flipMs.toFixed(1)} ms`;
    }
    case "switched":
      return `the pointers lead into plan ${line.fingerprint}`;
    case "repaired":
      return `switch ${line.switch} repaired with ${count(line.changes, "change")}`;
    case "miscabled":
      return miscablingText(line);
    case "recabled":
      return `circuit ${line.circuit} no longer counts as miscabled`;
    case "crowded":
      return `${line.vlan === undefined ? "" : `VLAN ${line.vlan} on `}${portText(line)} has its ${count(line.limit, "neighbour")}; more are turned away`;
    case "refused":
      return `switch ${line.switch} refused: ${line.reason}`;
    case "installed": {
      const pending = line.pending.length > 0 ? `; still to come: ${listOf(line.pending, 5)}` : "";
      return `plan ${line.fingerprint} installed with ${count(line.changes, "change")}${pending}`;
    }
    case "notInstalled":
      return `plan not installed: ${line.reason}`;
    case "status":
      return statusText(line);
  }
}

function statusText({ switches, miscabled, flows: { up, broken, unknown } }: AgentStatus): string {
  const inSync = switches.filter(({ isInSync }) => isInSync).length;
  const names = broken.map(({ ingress, egress }) => `${ingress} to ${egress}`);
  const flows = `${count(up, "flow")} up, ${unknown.length} unknown, ${broken.length} broken`;
  const cables =
    miscabled.length > 0
      ? `miscabled: ${listOf(
          miscabled.map(({ circuit }) => circuit),
          5,
        )}; `
      : "";
  return `${inSync} of ${switches.length} switches in sync; ${cables}${flows}${names.length > 0 ? `: ${listOf(names, 5)}` : ""}`;
}
