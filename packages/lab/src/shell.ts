// A shell beside the lab's switches, with commands for its hosts and cables.
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { delimiter, join } from "node:path";
import { text as textOf } from "node:stream/consumers";
import { SentinelError } from "@sentinel/proto";
import { findProgram, searchPath } from "./requirements.ts";
import { shellLine, shellWord } from "./setup/quoting.ts";
import type { Testbed } from "./testbed.ts";

/** Runs in the lab's own process, and resolves with the lines to print. */
export type ShellCommand = (words: string[]) => Promise<readonly string[]> | readonly string[];

/** Sends its arguments to the lab, and prints the answer. */
const CLIENT = `
const [file, ...words] = process.argv.slice(1);
const socket = require("node:net").connect(file).end(JSON.stringify(words));
require("node:stream/consumers").json(socket).then(({ lines, error }) => {
  for (const line of lines ?? []) console.log(line);
  if (error) console.error("error: " + error), (process.exitCode = 2);
});`;

function onScript({ ordinaryHosts }: Testbed): string[] {
  const names = shellWord(ordinaryHosts.map(({ name }) => name).join(", "));
  return [
    'case "$1" in',
    ...ordinaryHosts.map(({ name, namespace }) => `  ${shellWord(name)}) pid=${namespace.pid} ;;`),
    `  *) echo "usage: on HOST COMMAND..., where HOST is one of" ${names} >&2; exit 2 ;;`,
    "esac",
    "shift",
    'exec nsenter --target "$pid" --net -- "$@"',
  ];
}

async function serve(socket: Socket, commands: Readonly<Record<string, ShellCommand>>): Promise<void> {
  socket.on("error", () => undefined);
  try {
    const [name, ...words] = JSON.parse(await textOf(socket.iterator({ destroyOnReturn: false }))) as string[];
    socket.end(JSON.stringify({ lines: await commands[name](words) }));
  } catch (error) {
    socket.end(JSON.stringify({ error: error instanceof SentinelError ? error.message : String(error) }));
  }
}

/** Resolves with the shell's exit code. `on HOST COMMAND...` is there beside `commands`. */
export async function runShell(testbed: Testbed, commands: Readonly<Record<string, ShellCommand>>): Promise<number> {
  const [folder, socketFile] = [join(testbed.folder, "bin"), join(testbed.folder, "shell.sock")];
  mkdirSync(folder);
  const install = (name: string, lines: readonly string[]): void => {
    writeFileSync(join(folder, name), ["#!/bin/sh", ...lines, ""].join("\n"), { mode: 0o700 });
  };
  install("on", onScript(testbed));
  for (const name of Object.keys(commands))
    install(name, [`exec ${shellLine([process.execPath, "--eval", CLIENT, "--", socketFile, name])} "$@"`]);

  const server = createServer({ allowHalfOpen: true }, (socket) => void serve(socket, commands));
  await once(server.listen(socketFile), "listening");
  try {
    const variables = { PATH: folder + delimiter + searchPath(), PS1: "lab$ " };
    const shell = testbed.startOnTerminal(findProgram("bash") ? ["bash", "--norc"] : ["sh"], variables);
    const [code] = (await once(shell, "close")) as [number | null];
    return code ?? 1;
  } finally {
    server.close();
  }
}
