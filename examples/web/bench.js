// Measures the module's size, and the time from an edit to its patch in Chromium. Build first.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { chromium } from "@playwright/test";

import { launchOptions } from "./browser.js";

/**
 * The graph is chains of ten nodes, and the edit sets a value at the head of one.
 * @param {[string, number]} _ The address of the module, and the number of nodes.
 */
async function microsecondsPerEdit([address, count]) {
  /** @type {typeof import("./generated/navi_web.js")} */
  const engine = await import(address);
  await engine.default();
  const editor = new engine.Editor();
  /** @type {(request: import("navi-protocol").Request) => { patch: import("navi-protocol").Patch }} */
  const ask = (request) => JSON.parse(editor.answer(JSON.stringify({ version: 1, ...request })));
  /** @type {import("navi-protocol").Edit[]} */
  const edits = [];
  for (let node = 0; node < count; node++) {
    edits.push({ type: "add", definition: node % 10 === 0 ? "Create" : "Pad" });
    const from = { node: node - 1, port: node % 10 === 1 ? "image" : "padded" };
    if (node % 10 > 0) edits.push({ type: "connect", from, to: { node, port: "image" } });
  }
  const input = {
    node: ask({ type: "batch", edits }).patch.created[count / 2] ?? "",
    port: "width",
  };
  const round = () => {
    const start = performance.now();
    for (let value = 1; value <= 500; value++) {
      if (ask({ type: "edit", edit: { type: "set", input, value } }).patch.nodes.length !== 10)
        throw new Error("the patch is not the chain");
    }
    return ((performance.now() - start) / 500) * 1000;
  };
  return Array.from({ length: 9 }, round).sort((a, b) => a - b)[4] ?? NaN;
}

for (const name of ["navi_web", "navi_web_checks"]) {
  const bytes = gzipSync(readFileSync(`generated/${name}_bg.wasm`), { level: 9 }).length;
  console.log(`${name}: ${Math.round(bytes / 1000)} KB gzipped`);
}

const browser = await chromium.launch(launchOptions);
const page = await browser.newPage();
await page.route("**/*", (route) => {
  const { pathname } = new URL(route.request().url());
  return route.fulfill(
    pathname === "/" ? { contentType: "text/html", body: "" } : { path: `generated${pathname}` },
  );
});
await page.goto("http://localhost/");
for (const count of [100, 10_000, 100, 10_000]) {
  const time = await page.evaluate(
    microsecondsPerEdit,
    /** @type {[string, number]} */ (["/navi_web.js", count]),
  );
  console.log(`${count} nodes: ${Math.round(time)} µs from an edit to its patch`);
}
await browser.close();
