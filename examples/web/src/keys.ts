// The usual keys, while no field has them.

import { change, copySelection, paste, removeSelection, toggleMuted } from "./commands";
import { selection } from "./store";

function isInField({ target }: Event): boolean {
  return (
    target instanceof Element &&
    target.matches("input:is([type=text], [type=number], [type=search]), select")
  );
}

function commandFor(event: KeyboardEvent): (() => unknown) | undefined {
  const key = event.key.toLowerCase();
  if (!event.ctrlKey && !event.metaKey) return key === "m" ? toggleMuted : undefined;
  if (key === "z" || key === "y")
    return () => change({ type: key === "y" || event.shiftKey ? "redo" : "undo" });
  if (key === "d" && selection().length > 0) return () => paste(copySelection());
}

export function followKeys(): void {
  addEventListener("keydown", (event) => {
    const command = isInField(event) ? undefined : commandFor(event);
    if (command) event.preventDefault();
    command?.();
  });
  for (const type of ["copy", "cut"] as const) {
    document.addEventListener(type, (event) => {
      if (isInField(event) || selection().length === 0) return;
      event.preventDefault();
      event.clipboardData?.setData("text/plain", copySelection());
      if (type === "cut") removeSelection();
    });
  }
  document.addEventListener("paste", (event) => {
    if (!isInField(event)) paste(event.clipboardData?.getData("text/plain") ?? "");
  });
}
