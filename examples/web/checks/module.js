// Loads the module that `run.js --checks` has built.

import { readFileSync } from "node:fs";

import * as checks from "../generated/navi_web_checks.js";

checks.initSync({
  module: readFileSync(new URL("../generated/navi_web_checks_bg.wasm", import.meta.url)),
});

export { checks };
