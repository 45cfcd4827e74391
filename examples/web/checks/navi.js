#!/usr/bin/env node
// Stands in for `cargo-navi eval --batch --with FILE`, on WebAssembly.

import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";

import { checks } from "./module.js";

const evaluator = new checks.Evaluator(readFileSync(process.argv.at(-1) ?? "", "utf8"));
for await (const line of createInterface({ input: process.stdin })) {
  /** @type {{ source: string }} */
  const request = JSON.parse(line);
  console.log(evaluator.answer(request.source));
}
