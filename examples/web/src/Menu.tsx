// The menu of nodes. For a dropped wire, it has only those that can take it.

import type { Definition } from "navi-protocol";
import { type ReactElement, useMemo, useState } from "react";

import { add } from "./commands";
import { ask, definitions } from "./engine";
import { type State, useStore } from "./store";

const SIZE = { width: 280, height: 340 };

export function Menu({ screen, position, wire }: NonNullable<State["menu"]>): ReactElement {
  const [search, setSearch] = useState("");
  const suggestions = useMemo(
    () => wire && ask({ type: "suggestions", ...wire }, "suggestions").suggestions,
    [wire],
  );
  const portOf = (it: Definition) =>
    suggestions?.find(({ definition }) => definition === it.name)?.port;
  const has = (text: string) => text.toLowerCase().includes(search.trim().toLowerCase());
  // A page has no folders to read or write.
  const offered = [...definitions.values()].filter((it) => !it.meta.files && (!wire || portOf(it)));
  const found = [
    ...offered.filter((it) => has(it.name)),
    ...offered.filter((it) => !has(it.name) && has(it.docs)),
  ];
  const close = () => useStore.setState({ menu: undefined });
  const choose = (it: Definition) => {
    close();
    add(it.name, position, wire, portOf(it));
  };
  const left = Math.max(0, Math.min(screen.x, innerWidth - SIZE.width));
  const top = Math.max(0, Math.min(screen.y, innerHeight - SIZE.height));
  return (
    <div
      className="backdrop"
      onPointerDown={(event) => event.target === event.currentTarget && close()}
      onKeyDown={(event) => event.key === "Escape" && close()}
    >
      <div
        className="menu"
        role="dialog"
        aria-label="Nodes"
        style={{ left, top, width: SIZE.width, maxHeight: SIZE.height }}
      >
        <input
          type="search"
          placeholder="Search for a node"
          autoFocus
          value={search}
          onChange={(event) => setSearch(event.target.value)}
          onKeyDown={(event) => event.key === "Enter" && found[0] && choose(found[0])}
        />
        <div>
          {found.map((it) => (
            <button key={it.name} onClick={() => choose(it)}>
              {it.name} <small>{it.docs}</small>
            </button>
          ))}
          {found.length === 0 && <p>No node matches.</p>}
        </div>
      </div>
    </div>
  );
}
