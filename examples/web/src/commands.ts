// All that the user can do to the graph.

import type { XYPosition } from "@xyflow/react";
import type { Edit, Id, Json, Patch, Pin, Request } from "navi-protocol";

import { ask, Refusal } from "./engine";
import { addFile, fullPicture, requestRun } from "./runs";
import { keepDocument, keepFile } from "./storage";
import { dataFor, type Dragged, follow, select, selection, useStore } from "./store";

export function complain(error: unknown): void {
  useStore.setState({ refusal: error instanceof Error ? error.message : String(error) });
}

function documentText(): string {
  return JSON.stringify(ask({ type: "save" }, "document").document, null, 1);
}

/** Gives nothing if the graph refuses, and shows the reason. */
export function change(request: Request): Patch | undefined {
  try {
    const { patch } = ask(request, "patch");
    follow(patch);
    useStore.setState({ refusal: undefined });
    keepDocument(documentText, complain);
    requestRun(documentText);
    return patch;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    complain(error);
  }
}

export function edit(edit: Edit, merge = false): Patch | undefined {
  return change({ type: "edit", edit, merge });
}

export function batch(edits: Edit[], merge = false): Patch | undefined {
  return edits.length > 0 ? change({ type: "batch", edits, merge }) : undefined;
}

/** With `wire`, the new node's `port` is joined to that. */
export function add(
  definition: string,
  position: XYPosition,
  wire?: Dragged,
  port = "",
): Id | undefined {
  const edits: Edit[] = [{ type: "add", definition, data: dataFor(position) }];
  if (wire?.side === "output")
    edits.push({ type: "connect", from: wire.pin, to: { node: 0, port } });
  if (wire?.side === "input")
    edits.push({ type: "connect", from: { node: 0, port }, to: wire.pin });
  const created = batch(edits)?.created ?? [];
  select(created);
  return created[0];
}

export function copySelection(): string {
  return JSON.stringify(ask({ type: "copy", nodes: selection() }, "document").document);
}

function parsed(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    complain("This is no document.");
  }
}

/** The copies lie a little beside their originals. */
export function paste(text: string): void {
  const document = parsed(text);
  const created = document === undefined ? undefined : edit({ type: "paste", document })?.created;
  if (!created) return;
  const cards = useStore.getState().cards.filter((it) => created.includes(it.id));
  batch(
    cards.map(({ id, position: { x, y } }) => ({
      type: "setData",
      node: id,
      data: dataFor({ x: x + 40, y: y + 40 }),
    })),
    true,
  );
  select(created);
}

export function removeSelection(): void {
  batch(selection().map((node) => ({ type: "remove", node })));
}

export function toggleMuted(): void {
  const cards = useStore.getState().cards.filter((it) => it.selected);
  const muted = cards.some((it) => !it.data.node.muted);
  batch(cards.map((it) => ({ type: "setMuted", node: it.id, muted })));
}

/** Puts a file's name on an input. The file stays in the browser under that name. */
export async function chooseFile(input: Pin<Id>, file: File, merge = false): Promise<void> {
  addFile(file.name, file);
  edit({ type: "set", input, value: file.name }, merge);
  await keepFile(file);
}

export function openDocument(text: string): boolean {
  const document = parsed(text);
  return document !== undefined && change({ type: "open", document }) !== undefined;
}

/** A document replaces the graph, and a picture gets a node. */
export async function open(file: File, position: XYPosition): Promise<void> {
  if (!file.name.endsWith(".json")) {
    const node = add("Load", position);
    if (node) await chooseFile({ node, port: "path" }, file, true);
  } else if (
    useStore.getState().cards.length === 0 ||
    confirm(`Replace this graph with ${file.name}?`)
  ) {
    openDocument(await file.text());
  }
}

function download(name: string, content: Blob): void {
  const link = Object.assign(document.createElement("a"), {
    download: name,
    href: URL.createObjectURL(content),
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function downloadDocument(): void {
  download("graph.json", new Blob([documentText()], { type: "application/json" }));
}

/** That of the selected node, or else of the one furthest to the right. */
export async function downloadResult(): Promise<void> {
  const { cards, previews } = useStore.getState();
  const shown = cards.filter((it) => it.id in previews).sort((a, b) => b.position.x - a.position.x);
  const card = shown.find((it) => it.selected) ?? shown[0];
  if (!card) throw new Error("No node has a picture yet.");
  download("result.png", await fullPicture(card.id));
}
