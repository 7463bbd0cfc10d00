// Finds a function by the words of a task.

import { type Described, first, functions } from "../catalogue.js";
import { sheetName } from "../protocol.js";
import { button, make } from "./dom.js";

const STOP_WORDS = new Set(["a", "an", "the", "of", "my", "to", "for", "how", "do", "i", "what", "is", "esg"]);

/** A word counts most in the name, and its ending does not count. */
function score(described: Described, words: string[]): number {
  const further = [...described.arguments, ...described.options].map((own) => `${own.name} ${own.help}`).join(" ");
  const places: [string, number][] = [[described.name, 8], [described.help, 4], [described.category, 3], [further, 1]];
  const of = (word: string) => {
    const stem = word.length > 4 ? word.replace(/(ies|ing|ion|es|e|s|y)$/, "") : word;
    return places.find(([text]) => text.toLowerCase().includes(stem))?.[1] ?? -4;
  };
  return words.reduce((sum, word) => sum + of(word), first.includes(described.name) ? 0.5 : 0);
}

function groups(query: string): [string, Described[]][] {
  const words = (query.toLowerCase().match(/[a-z0-9]+/g) ?? []).filter((word) => !STOP_WORDS.has(word));
  if (words.length > 0) {
    const scored = functions.map((it) => [score(it, words), it] as const).filter(([points]) => points >= 1);
    const found = scored.toSorted(([a], [b]) => b - a).map(([, it]) => it);
    return [[found.length > 0 ? "Matches" : "Nothing matches; try one word, such as reserve", found]];
  }
  const rest = functions.filter(({ name }) => !first.includes(name));
  const categories = [...new Set(rest.map(({ category }) => category))];
  return [
    ["Start here", first.flatMap((name) => functions.filter((it) => it.name === name))],
    ...categories.map((name): [string, Described[]] => [name, rest.filter(({ category }) => category === name)]),
  ];
}

export function finder(choose: (described: Described) => void): HTMLElement {
  const search = make("input", { type: "search", id: "search", placeholder: "such as: value a book of policies" });
  const list = make("div", { id: "found" });
  const entry = (described: Described) => {
    const made = button("", () => choose(described), "entry");
    made.append(make("code", {}, sheetName(described.name)), make("span", {}, described.help));
    return made;
  };
  const show = () => list.replaceChildren(...groups(search.value).flatMap(([name, own]) => [make("h3", {}, name), ...own.map(entry)]));
  search.addEventListener("input", show);
  search.addEventListener("keydown", ({ key }) => key === "Enter" && list.querySelector("button")?.click());
  show();
  return make("section", {}, make("label", { htmlFor: "search" }, "What do you want to do?"), search, list);
}
