// The engine on WebAssembly, where there are no threads and the stack is small.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";

import { checks } from "./module.js";

test("a graph runs, with a stream and an async node in a group", () => {
  assert.deepEqual([...checks.squares(100)], [328350, 328350]);
});

test("node ids differ from one process to the next", () => {
  const script = `import("${new URL("module.js", import.meta.url).href}").then((it) => console.log(it.checks.firstId()))`;
  const id = () => execFileSync(process.execPath, ["--eval", script], { encoding: "utf8" });
  assert.notEqual(id(), id());
});

test("structs and lists may be wide", () => {
  for (const width of [97, 1000]) {
    const positions = [...Array(width).keys()];
    const evaluator = new checks.Evaluator(
      `struct S { ${positions.map((it) => `f${it}: int`).join()} }`,
    );
    const rows = [1, 2, 3].map(
      (last) => `[${positions.map((it) => (it === width - 1 ? last : it)).join()}]`,
    );
    assert.equal(
      evaluator.answer(`(S { f${width - 1}: 1 } | S { f${width - 1}: 2 }).f${width - 1}`),
      '{"type":"int(1..2)"}',
    );
    assert.equal(
      evaluator.answer(`set::without(${rows.join("|")}, ${rows[1] ?? ""})[-1]`),
      '{"type":"1 | 3"}',
    );
  }
});

test("deep recursion ends in a value or an error", () => {
  const evaluator = new checks.Evaluator(
    "def down(n: uint): uint = if n == 0 { 0 } else { 1 + down(n - 1) };",
  );
  assert.equal(evaluator.answer("down(1000)"), '{"type":"1000"}');
  assert.equal(evaluator.answer(`${"[".repeat(90)}1${"]".repeat(90)}.length`), '{"type":"1"}');
  assert.equal(evaluator.answer(`${"abs(".repeat(190)}1${")".repeat(190)}`), '{"type":"1"}');
  for (const source of ["down(10000000)", `${"(".repeat(100000)}1${")".repeat(100000)}`]) {
    assert.match(evaluator.answer(source), /"kind":"limit"/);
  }
});
