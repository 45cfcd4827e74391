// Runs graphs, so that the page never waits for pixels.

import type { Id } from "navi-protocol";

import load, { Studio } from "../generated/navi_web";

export interface Report {
  shown: Id[];
  changed: Id[];
  failures: Record<Id, string>;
  /** The type of the picture in each file. */
  shapes: Record<string, string>;
}

export type Order =
  | { type: "file"; name: string; content: Blob }
  | { type: "run"; document: string }
  | { type: "picture"; node: Id };

export type Answer =
  | { type: "run"; report: Report; previews: [Id, Blob][] }
  | { type: "picture"; picture: Blob }
  | { type: "crash"; message: string };

const ready = load().then(() => new Studio());

async function carryOut(order: Order): Promise<Answer | undefined> {
  const studio = await ready;
  const png = (node: Id, isPreview: boolean) =>
    new Blob([studio.png(node, isPreview).slice()], { type: "image/png" });
  if (order.type === "picture") return { type: "picture", picture: png(order.node, false) };
  if (order.type === "run") {
    const report = JSON.parse(studio.run(order.document)) as Report;
    return { type: "run", report, previews: report.changed.map((node) => [node, png(node, true)]) };
  }
  studio.addFile(order.name, new Uint8Array(await order.content.arrayBuffer()));
}

// One after the other, since a run needs the files that came before it.
let queue = Promise.resolve();
addEventListener("message", (event: MessageEvent<Order>) => {
  queue = queue
    .then(() => carryOut(event.data))
    .catch((error: unknown): Answer => ({ type: "crash", message: String(error) }))
    .then((answer) => answer && postMessage(answer));
});
