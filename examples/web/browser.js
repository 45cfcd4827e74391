// Finds Chromium for the tests and the benchmark.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const onPath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((it) => join(folder, it)),
  );

export const launchOptions = { executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) };
