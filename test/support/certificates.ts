import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

/**
 * An authority, and a key and certificate that it has signed for each name. They are good for 127.0.0.1, and for the
 * authority's `hosts` if it has some. `file` is from `scratch`.
 */
export function certificates(file, issuer, ...names) {
  const { name: authority = issuer, hosts = [] } = issuer;
  const goodFor = ["IP:127.0.0.1", ...hosts.map((host) => `DNS:${host}`)].join();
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
    make(name, "-CA", paths.cert, "-CAkey", paths.key, "-addext", `subjectAltName=${goodFor}`),
  );
}
