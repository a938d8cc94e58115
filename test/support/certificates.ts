import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

/** An authority, and a key and certificate that it has signed for each name. `file` is from `scratch`. */
export function certificates(file, authority, ...names) {
  const make = (name, ...more) => {
    const paths = { key: file(`${name}.key`), cert: file(`${name}.pem`), ca: file(`${authority}.pem`) };
    const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", paths.key];
    execFileSync("openssl", ["req", "-x509", ...key, "-subj", `/CN=${name}`, "-out", paths.cert, ...more], {
      stdio: "pipe",
    });
    return {
      paths,
      pem: Object.fromEntries(Object.entries(paths).map(([part, path]) => [part, readFileSync(path, "utf8")])),
    };
  };
  const { paths } = make(authority);
  return names.map((name) =>
    make(name, "-CA", paths.cert, "-CAkey", paths.key, "-addext", "subjectAltName=IP:127.0.0.1"),
  );
}
