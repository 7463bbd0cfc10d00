// Makes the pane's elements. Text is only ever added as text.

type Child = Node | string | false | undefined;

export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child): child is Node | string => Boolean(child)));
  return element;
}

export function button(text: string, act: () => unknown, className = ""): HTMLButtonElement {
  const made = make("button", { type: "button", className }, text);
  made.addEventListener("click", () => void act());
  return made;
}

export function byId(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no ${id}`);
  return found;
}

/** A link, since some hosts allow a download only from the user's own click. */
export function download(text: string, name: string, contents: BlobPart): HTMLAnchorElement {
  const href = URL.createObjectURL(new Blob([contents], { type: "application/octet-stream" }));
  return make("a", { href, download: name, className: "download" }, text);
}

/** Empties an element, and frees the files and pictures that it offered. */
export function clear(element: HTMLElement): void {
  element.querySelectorAll("a, img").forEach((it) => URL.revokeObjectURL(it.getAttribute("href") ?? it.getAttribute("src") ?? ""));
  element.replaceChildren();
}

export function sentence(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1) + (text.endsWith(".") ? "" : ".");
}
