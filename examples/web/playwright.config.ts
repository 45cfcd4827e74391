import { defineConfig } from "@playwright/test";

import { launchOptions } from "./browser.js";

export default defineConfig({
  testDir: "tests",
  workers: 1,
  timeout: 90_000,
  expect: { timeout: 20_000 },
  use: { baseURL: "http://localhost:4179", viewport: { width: 1400, height: 900 }, launchOptions },
  webServer: { command: "vite preview --port 4179 --strictPort", port: 4179 },
});
