// What the page shows. The graph decides, and this only follows its patches.

import type { Node as FlowNode, XYPosition } from "@xyflow/react";
import type { Fit, Id, Node, Patch, Pin, Problem, Side } from "navi-protocol";
import { create } from "zustand";

export type Card = FlowNode<{ node: Node }, "card">;

export interface Dragged {
  side: Side;
  pin: Pin<Id>;
}

export interface State {
  /** The nodes outside any group. */
  cards: Card[];
  problems: Problem[];
  canUndo: boolean;
  canRedo: boolean;
  /** The address of each node's preview, and why a node has failed. */
  previews: Record<Id, string>;
  failures: Record<Id, string>;
  isRunning: boolean;
  /** While a wire is dragged: the fit of each pin on the other side, by its node and handle. */
  drag?: Dragged & { fits: Map<string, Fit> };
  /** Where the menu of nodes is open, and the wire that was dropped there. */
  menu?: { screen: XYPosition; position: XYPosition; wire?: Dragged };
  /** Why the last thing that the user did was refused. */
  refusal?: string;
}

export const useStore = create<State>(() => ({
  cards: [],
  problems: [],
  canUndo: false,
  canRedo: false,
  previews: {},
  failures: {},
  isRunning: false,
}));

/** The desktop editor keeps a node's place in the same way. */
export function dataFor({ x, y }: XYPosition): string {
  return `${Math.round(x)} ${Math.round(y)}`;
}

function positionIn(data: string, row: number): XYPosition {
  const [x = NaN, y = NaN] = data.split(" ").map(Number);
  return Number.isFinite(x + y) ? { x, y } : { x: (row % 4) * 300, y: Math.floor(row / 4) * 320 };
}

export function follow(patch: Patch): void {
  useStore.setState(({ cards: earlier, problems }) => {
    const known = new Map(earlier.map((it) => [it.id, it]));
    const cards = new Map(patch.isWhole ? [] : known);
    patch.removed.forEach((id) => cards.delete(id));
    for (const node of patch.nodes) {
      const old = known.get(node.id);
      const position =
        old?.data.node.data === node.data ? old.position : positionIn(node.data, cards.size);
      if (node.parent === null)
        cards.set(node.id, { ...old, id: node.id, type: "card", position, data: { node } });
      else cards.delete(node.id);
    }
    return {
      cards: [...cards.values()],
      problems: patch.problems ?? problems,
      canUndo: patch.canUndo,
      canRedo: patch.canRedo,
    };
  });
}

export function selection(): Id[] {
  return useStore
    .getState()
    .cards.filter((it) => it.selected)
    .map((it) => it.id);
}

export function select(nodes: Id[]): void {
  useStore.setState(({ cards }) => ({
    cards: cards.map((it) => ({ ...it, selected: nodes.includes(it.id) })),
  }));
}
