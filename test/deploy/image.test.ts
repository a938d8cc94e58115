import { execFileSync } from "node:child_process";
import { cpSync } from "node:fs";
import { expect, test } from "vitest";
import { inRepository } from "../support/planning.ts";
import { scratch } from "../support/scratch.ts";

test("the image builds on a base made here, and plans on threads as a user who is not root", () => {
  const file = scratch();
  const storage = ["--storage-driver", "vfs", "--root", file("storage"), "--runroot", file("run")];
  const env = { PATH: process.env.PATH, BUILDAH_ISOLATION: "chroot" };
  const buildah = (...words) =>
    execFileSync("buildah", [...storage, ...words], { encoding: "utf8", stdio: "pipe", env }).trim();

  // This machine's Node and the libraries that it needs, and nothing else.
  const libraries = execFileSync("ldd", [process.execPath], { encoding: "utf8" }).match(/\/\S+/g);
  for (const library of libraries) cpSync(library, file(`base${library}`), { dereference: true });
  cpSync(process.execPath, file("base/usr/bin/node"), { dereference: true });
  cpSync(inRepository("examples/b4.yaml"), file("base/b4.yaml"));
  const empty = buildah("from", "scratch");
  buildah("copy", empty, file("base"), "/");
  buildah("config", "--env", "PATH=/usr/bin", empty);
  buildah("commit", "--rm", empty, "base");

  const stages = ["--build-arg", "BASE=base", "--build-arg", "BUNDLE=prebuilt"];
  buildah(
    "build",
    "--pull-never",
    ...stages,
    "--file",
    inRepository("deploy/Dockerfile"),
    "--tag",
    "sentinel",
    inRepository(""),
  );
  const container = buildah("from", "--pull-never", "sentinel");
  const { Entrypoint } = JSON.parse(buildah("inspect", container)).OCIv1.config;
  expect(buildah("run", container, "--", "node", "-p", "process.getuid() + 0 + ''")).toBe("1000");
  expect(buildah("run", container, "--", ...Entrypoint, "plan", "/b4.yaml", "--threads", "2")).toContain("19 planned");
});
