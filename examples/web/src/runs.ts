// Keeps the previews in step with the graph.

import type { Id } from "navi-protocol";

import { observe } from "./engine";
import { follow, useStore } from "./store";
import type { Answer, Order } from "./worker";

/** A run that is outdated gets this long to end, in milliseconds. */
const PATIENCE = 2000;

const files = new Map<string, Blob>();
const pictureWaiters: { resolve: (picture: Blob) => void; reject: (error: Error) => void }[] = [];
/** Gives the document that is still to be run. */
let next: (() => string) | undefined;
let giveUp: ReturnType<typeof setTimeout> | undefined;
let worker = startWorker();

function startWorker(): Worker {
  const started = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  started.onmessage = (event: MessageEvent<Answer>) => receive(event.data);
  files.forEach((content, name) =>
    started.postMessage({ type: "file", name, content } satisfies Order),
  );
  return started;
}

/** A worker cannot be interrupted, only replaced. */
function restart(): void {
  worker.terminate();
  pictureWaiters.splice(0).forEach((it) => it.reject(new Error("The run was stopped.")));
  worker = startWorker();
  runNext();
}

function runNext(): void {
  clearTimeout(giveUp);
  giveUp = undefined;
  useStore.setState({ isRunning: next !== undefined });
  if (next) worker.postMessage({ type: "run", document: next() } satisfies Order);
  next = undefined;
}

function receive(answer: Answer): void {
  if (answer.type === "picture") return pictureWaiters.shift()?.resolve(answer.picture);
  if (answer.type === "crash") {
    useStore.setState({ refusal: `The run has crashed: ${answer.message}` });
    return restart();
  }
  const { shown, changed, failures, shapes } = answer.report;
  const previews = Object.fromEntries(
    answer.previews.map(([node, picture]) => [node, URL.createObjectURL(picture)]),
  );
  for (const [node, address] of Object.entries(useStore.getState().previews)) {
    if (shown.includes(node) && !changed.includes(node)) previews[node] = address;
    else URL.revokeObjectURL(address);
  }
  useStore.setState({ previews, failures });
  follow(observe(shapes));
  runNext();
}

/** Edits come faster than runs. Only the latest is worth running. */
export function requestRun(document: () => string): void {
  next = document;
  if (useStore.getState().isRunning) giveUp ??= setTimeout(restart, PATIENCE);
  else runNext();
}

export function addFile(name: string, content: Blob): void {
  files.set(name, content);
  worker.postMessage({ type: "file", name, content } satisfies Order);
}

export function fullPicture(node: Id): Promise<Blob> {
  worker.postMessage({ type: "picture", node } satisfies Order);
  return new Promise((resolve, reject) => pictureWaiters.push({ resolve, reject }));
}
