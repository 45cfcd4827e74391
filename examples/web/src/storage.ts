// Keeps the work in the browser, so that it survives a reload.

import { entries, set } from "idb-keyval";

const KEY = "navi-document";
let pending: (() => void) | undefined;

function flush(): void {
  pending?.();
  pending = undefined;
}

addEventListener("pagehide", flush);

/** Saves a little later, since edits come in bursts. */
export function keepDocument(text: () => string, onFailure: (error: unknown) => void): void {
  if (!pending) setTimeout(flush, 300);
  pending = () => {
    try {
      localStorage.setItem(KEY, text());
    } catch {
      onFailure("The browser has no room for this graph. Download it to keep it.");
    }
  };
}

export function keptDocument(): string | null {
  return localStorage.getItem(KEY);
}

/** For a document that this page cannot open, before the next edit replaces it. */
export function setAside(text: string): void {
  localStorage.setItem(`${KEY}-unread`, text);
}

export function keepFile(file: File): Promise<void> {
  return set(file.name, file);
}

export function keptFiles(): Promise<[string, Blob][]> {
  return entries<string, Blob>();
}
