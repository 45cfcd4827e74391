// A small image editor with live types and previews.

import "@xyflow/react/dist/style.css";
import "./style.css";

import { ReactFlowProvider } from "@xyflow/react";
import type { ReactElement } from "react";
import { createRoot } from "react-dom/client";

import { Status, Toolbar } from "./Bars";
import { Canvas } from "./Canvas";
import { batch, change, complain, openDocument } from "./commands";
import { ask } from "./engine";
import { followKeys } from "./keys";
import { Menu } from "./Menu";
import { addFile } from "./runs";
import { keptDocument, keptFiles, setAside } from "./storage";
import { useStore } from "./store";

function App(): ReactElement {
  const menu = useStore((it) => it.menu);
  return (
    <ReactFlowProvider>
      <Toolbar />
      <main>
        <Canvas />
      </main>
      <Status />
      {menu && <Menu {...menu} />}
    </ReactFlowProvider>
  );
}

function showSample(): void {
  batch([
    { type: "add", definition: "Sample", data: "0 0" },
    { type: "add", definition: "Crop", data: "320 0" },
    { type: "add", definition: "Rotate", data: "640 0" },
    { type: "connect", from: { node: 0, port: "image" }, to: { node: 1, port: "image" } },
    { type: "connect", from: { node: 1, port: "cropped" }, to: { node: 2, port: "image" } },
    { type: "set", input: { node: 1, port: "amount" }, value: 20 },
    { type: "set", input: { node: 2, port: "degrees" }, value: 15 },
  ]);
  // The sample is nothing to undo.
  change({ type: "open", document: ask({ type: "save" }, "document").document });
}

await keptFiles().then(
  (files) => files.forEach(([name, content]) => addFile(name, content)),
  complain,
);
const kept = keptDocument();
if (kept === null) showSample();
else if (!openDocument(kept)) setAside(kept);
followKeys();
createRoot(document.getElementById("app") ?? document.body).render(<App />);
