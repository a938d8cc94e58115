// The lint rule that keeps imports pointing down. Tests may import anything.

/** The workspaces that each may import. The command, which composes them all, is not listed. */
const MAY_IMPORT = {
  "packages/openflow": [],
  "packages/model": ["proto"],
  "packages/runtime": ["proto"],
  "packages/te": ["proto", "model"],
  "packages/formats": ["proto", "model"],
  "packages/rules": ["proto", "model", "openflow"],
  "packages/store": ["proto", "model", "runtime"],
  "packages/agent": ["proto", "model", "openflow", "rules"],
  "packages/schemes": ["proto", "model", "te", "rules"],
  "packages/capacity": ["proto", "model", "te", "schemes"],
  "packages/report": ["proto", "model", "formats", "te", "schemes"],
  "packages/report/page": ["model", "report"],
  "packages/lab": ["proto", "model", "formats", "rules", "agent", "runtime"],
  "services/topology": ["proto", "model", "runtime", "store"],
  "services/baseline-te": ["proto", "model", "runtime", "store", "te"],
  "services/failure-planner": ["proto", "model", "runtime", "store", "te"],
  "services/switch-agent": ["proto", "model", "runtime", "store", "openflow", "rules", "agent"],
  "services/dashboard": ["proto", "runtime", "report"],
  // These judge the model's walk of traffic, so they must not lean on it.
  "packages/rules/src/model": ["proto", "openflow"],
  "packages/rules/src/verify": ["proto", "openflow"],
  "test/reference": ["proto"],
};

const IMPORT = ":matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)";

/** A selector's pattern cannot hold a slash, so it is given by its code. */
const forbid = (pattern, message) => ({
  selector: `${IMPORT} > Literal[value=/${pattern.replaceAll("/", "\\x2f")}/]`,
  message,
});

const only = (place, allowed) => ({
  files: [place.endsWith(".ts") ? place : `${place}/**/*.ts`],
  ignores: ["**/*.test.ts"],
  rules: {
    "no-restricted-syntax": [
      "error",
      forbid(
        `^@sentinel/(?!(${allowed.join("|")})(/|$))`,
        `${place} may import ${allowed.join(", ") || "no workspace"}; see scripts/import-directions.mjs.`,
      ),
      forbid(String.raw`^\.\./\.\./(.*/)?(src|dist)/`, "Import another workspace by its name."),
    ],
  },
});

export const importDirections = [
  // A new workspace may import nothing until it is listed.
  { ...only("{packages,services}/*", []), ignores: ["**/*.test.ts", "packages/cli/**"] },
  ...Object.entries(MAY_IMPORT).map(([place, allowed]) => only(place, allowed)),
];
