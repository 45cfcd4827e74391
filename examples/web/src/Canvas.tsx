// The nodes and their wires.

import {
  Background,
  type Connection,
  Controls,
  type Edge,
  type OnConnectEnd,
  type OnConnectStart,
  ReactFlow,
  useReactFlow,
  type XYPosition,
} from "@xyflow/react";
import type { Edit } from "navi-protocol";
import { type ReactElement, useMemo, useState } from "react";

import { batch, complain, edit, open } from "./commands";
import { ask, handleOf, pinOf } from "./engine";
import { NodeCard } from "./NodeCard";
import { type Card, dataFor, type Dragged, useStore } from "./store";

const NODE_TYPES = { card: NodeCard };

function edgesOf(cards: Card[]): Edge[] {
  return cards.flatMap((card) =>
    card.data.node.inputs.flatMap(({ pin, wire, fit }) => {
      if (!wire) return [];
      const ends = {
        source: wire.from.node,
        sourceHandle: handleOf(wire.from),
        target: card.id,
        targetHandle: handleOf(pin),
      };
      return [{ id: card.id + handleOf(pin), ...ends, className: fit ?? "" }];
    }),
  );
}

function endsOf(wire: Connection | Edge) {
  return { from: pinOf(wire.source, wire.sourceHandle), to: pinOf(wire.target, wire.targetHandle) };
}

const startDrag: OnConnectStart = (_, { nodeId, handleId, handleType }) => {
  const dragged: Dragged = {
    side: handleType === "source" ? "output" : "input",
    pin: pinOf(nodeId ?? "", handleId),
  };
  const { fits } = ask({ type: "fits", ...dragged }, "fits");
  useStore.setState({
    drag: { ...dragged, fits: new Map(fits.map(([pin, fit]) => [pin.node + handleOf(pin), fit])) },
  });
};

export function Canvas(): ReactElement {
  const cards = useStore((it) => it.cards);
  const [selectedEdges, selectEdges] = useState<string[]>([]);
  const edges = useMemo(
    () => edgesOf(cards).map((it) => ({ ...it, selected: selectedEdges.includes(it.id) })),
    [cards, selectedEdges],
  );
  const flow = useReactFlow();
  const openMenu = (screen: XYPosition, wire?: Dragged) =>
    useStore.setState({ menu: { screen, position: flow.screenToFlowPosition(screen), wire } });

  const endDrag: OnConnectEnd = (event, { toHandle }) => {
    const { drag } = useStore.getState();
    const pointer = "changedTouches" in event ? event.changedTouches[0] : event;
    useStore.setState({ drag: undefined });
    const isOnPane =
      pointer &&
      document.elementFromPoint(pointer.clientX, pointer.clientY)?.matches(".react-flow__pane");
    if (drag && !toHandle && isOnPane)
      openMenu({ x: pointer.clientX, y: pointer.clientY }, { side: drag.side, pin: drag.pin });
  };

  return (
    <ReactFlow
      nodes={cards}
      edges={edges}
      nodeTypes={NODE_TYPES}
      forceColorMode="dark"
      fitView
      fitViewOptions={{ maxZoom: 1 }}
      minZoom={0.2}
      deleteKeyCode={["Delete", "Backspace"]}
      connectOnClick={false}
      onNodesChange={(changes) => useStore.setState((it) => ({ cards: changes.applyTo(it.cards) }))}
      onEdgesChange={(changes) =>
        selectEdges(
          changes
            .applyTo(edges)
            .filter((it) => it.selected)
            .map((it) => it.id),
        )
      }
      onNodeDragStop={(_, __, moved) =>
        batch(moved.map((it) => ({ type: "setData", node: it.id, data: dataFor(it.position) })))
      }
      // The graph removes them, and its patch takes them off the canvas.
      onBeforeDelete={({ nodes, edges }) => {
        const cuts = edges.map((it): Edit => ({ type: "disconnect", input: endsOf(it).to }));
        batch([...cuts, ...nodes.map((it): Edit => ({ type: "remove", node: it.id }))]);
        return Promise.resolve(false);
      }}
      onConnectStart={startDrag}
      onConnect={(wire) => edit({ type: "connect", ...endsOf(wire) })}
      onConnectEnd={endDrag}
      onPaneContextMenu={(event) => {
        event.preventDefault();
        openMenu({ x: event.clientX, y: event.clientY });
      }}
      onDragOver={(event) => event.preventDefault()}
      onDrop={(event) => {
        event.preventDefault();
        const file = event.dataTransfer.files[0];
        if (file)
          open(file, flow.screenToFlowPosition({ x: event.clientX, y: event.clientY })).catch(
            complain,
          );
      }}
    >
      <Background />
      <Controls showInteractive={false} />
    </ReactFlow>
  );
}
