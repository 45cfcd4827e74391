// Builds the editor and serves it. With `--build`, it only builds, and with `--checks` also the module for CI.

import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const TARGET = "wasm32-unknown-unknown";
const withChecks = process.argv.includes("--checks");
process.chdir(import.meta.dirname);

/**
 * What a command prints, or nothing if it cannot be run.
 * @param {string} program
 * @param {string[]} args
 */
function output(program, ...args) {
  const result = spawnSync(program, args, { encoding: "utf8" });
  return result.status === 0 ? result.stdout.trim() : "";
}

/**
 * @param {string} program
 * @param {string[]} args
 */
function run(program, ...args) {
  const { status } = spawnSync(program, args, {
    stdio: "inherit",
    shell: program === "npm" && process.platform === "win32",
  });
  if (status !== 0) process.exit(status ?? 1);
}

const version = /wasm-bindgen = "=(.*)"/.exec(readFileSync("Cargo.toml", "utf8"))?.[1] ?? "";
const missing = [
  !output("cargo", "--version") && "Rust: see https://rustup.rs",
  !existsSync(output("rustc", "--print", "target-libdir", "--target", TARGET)) &&
    `Rust's WebAssembly target: rustup target add ${TARGET}`,
  output("wasm-bindgen", "--version").split(" ")[1] !== version &&
    `wasm-bindgen ${version}: cargo install wasm-bindgen-cli --version ${version}`,
].filter(Boolean);
if (missing.length > 0) {
  console.error(["The editor cannot be built without these:", ...missing].join("\n  "));
  process.exit(1);
}

if (!existsSync("node_modules/vite")) run("npm", "ci");
run(
  "cargo",
  "build",
  "--locked",
  "--release",
  "--target",
  TARGET,
  ...(withChecks ? ["--workspace"] : []),
);
for (const name of withChecks ? ["navi_web", "navi_web_checks"] : ["navi_web"]) {
  const module = `${process.env.CARGO_TARGET_DIR ?? "target"}/${TARGET}/release/${name}.wasm`;
  run("wasm-bindgen", "--target", "web", "--remove-name-section", "--out-dir", "generated", module);
}

const vite = await import("vite");
await vite.build();
if (!withChecks && !process.argv.includes("--build")) (await vite.preview()).printUrls();
