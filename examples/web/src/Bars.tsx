// The buttons at the top, and the line at the bottom.

import { useConnection, useReactFlow, type XYPosition } from "@xyflow/react";
import { type ReactElement, useMemo } from "react";

import {
  change,
  complain,
  copySelection,
  downloadDocument,
  downloadResult,
  open,
  paste,
  removeSelection,
  toggleMuted,
} from "./commands";
import { ask, pinOf } from "./engine";
import { useStore } from "./store";

/** A place for a new node, below all others. */
function freePlace(): XYPosition {
  const { cards } = useStore.getState();
  const bottoms = cards.map((it) => it.position.y + (it.measured?.height ?? 0) + 40);
  return { x: Math.min(0, ...cards.map((it) => it.position.x)), y: Math.max(0, ...bottoms) };
}

export function Toolbar(): ReactElement {
  const canUndo = useStore((it) => it.canUndo);
  const canRedo = useStore((it) => it.canRedo);
  const hasSelection = useStore(({ cards }) => cards.some((it) => it.selected));
  const flow = useReactFlow();
  const openMenu = (screen: XYPosition) => {
    const position = flow.screenToFlowPosition({ x: innerWidth / 2 - 120, y: innerHeight / 2 });
    useStore.setState({ menu: { screen, position } });
  };
  return (
    <header>
      <label className="file">
        Open
        <input
          type="file"
          aria-label="Open a picture or a document"
          accept=".png,.jpg,.jpeg,.gif,.json"
          onChange={({ target }) => {
            const file = target.files?.[0];
            if (file)
              open(file, freePlace())
                .then(() => flow.fitView({ maxZoom: 1 }))
                .catch(complain);
            target.value = "";
          }}
        />
      </label>
      <button
        onClick={({ currentTarget: it }) =>
          openMenu({ x: it.offsetLeft, y: it.offsetTop + it.offsetHeight })
        }
      >
        Add node
      </button>
      <button disabled={!canUndo} onClick={() => change({ type: "undo" })}>
        Undo
      </button>
      <button disabled={!canRedo} onClick={() => change({ type: "redo" })}>
        Redo
      </button>
      <button disabled={!hasSelection} onClick={() => paste(copySelection())}>
        Duplicate
      </button>
      <button disabled={!hasSelection} onClick={toggleMuted}>
        Mute
      </button>
      <button disabled={!hasSelection} onClick={removeSelection}>
        Delete
      </button>
      <button onClick={downloadDocument}>Download graph</button>
      <button onClick={() => downloadResult().catch(complain)}>Download picture</button>
    </header>
  );
}

export function Status(): ReactElement {
  const drag = useStore((it) => it.drag);
  const refusal = useStore((it) => it.refusal);
  const isRunning = useStore((it) => it.isRunning);
  const hovered = useConnection((it) => it.toHandle);
  const wireRefusal = useMemo(() => {
    if (!drag || !hovered || (hovered.type === "source") === (drag.side === "output")) return null;
    const other = pinOf(hovered.nodeId, hovered.id);
    const [from, to] = drag.side === "output" ? [drag.pin, other] : [other, drag.pin];
    return ask({ type: "refusal", from, to }, "refusal").reason;
  }, [drag, hovered]);
  const reason = drag ? wireRefusal : refusal;
  const advice = "Drag a wire from a pin, or right-click to add a node. Shift selects several.";
  return (
    <footer role="status" className={reason ? "wrong" : ""} aria-busy={isRunning}>
      {reason ?? (isRunning ? "Running…" : advice)}
    </footer>
  );
}
