// Talks to the graph in WebAssembly.

import type { Id, Patch, Pin, Reply, Request } from "navi-protocol";

import load, { Editor } from "../generated/navi_web";

await load();
const editor = new Editor();

/** The graph has refused a request. The message is for the user. */
export class Refusal extends Error {}

type ReplyOf<Type> = Extract<Reply, { type: Type }>;

function read<Type extends Reply["type"]>(text: string, type: Type): ReplyOf<Type> {
  const reply = JSON.parse(text) as Reply;
  if (reply.type === "error") throw new Refusal(reply.message);
  if (reply.type !== type) throw new Error(`expected ${type}, but got ${reply.type}`);
  return reply as ReplyOf<Type>;
}

export function ask<Type extends Reply["type"]>(request: Request, type: Type): ReplyOf<Type> {
  return read(editor.answer(JSON.stringify({ version: 1, ...request })), type);
}

/** Tells the graph the types of the pictures in the files. */
export function observe(shapes: Record<string, string>): Patch {
  return read(editor.observe(JSON.stringify(shapes)), "patch").patch;
}

export const definitions = new Map(
  ask({ type: "catalogue" }, "catalogue").definitions.map((it) => [it.name, it]),
);

/** What React Flow knows a pin by, within its node. It puts that into CSS selectors. */
export function handleOf(pin: Pin<Id>): string {
  return `${encodeURIComponent(pin.port)}/${pin.slot ?? ""}`;
}

export function pinOf(node: Id, handle: string | null | undefined): Pin<Id> {
  const [port = "", slot] = handle?.split("/") ?? [];
  return { node, port: decodeURIComponent(port), slot: slot ? Number(slot) : undefined };
}
