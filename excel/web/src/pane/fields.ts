// The fields of a form: one for each argument, and one for all the options.

import type { Argument, Option } from "../catalogue.js";
import type { Chosen, Rows } from "../protocol.js";
import { button, make } from "./dom.js";
import type { Workbook } from "./workbook.js";

export interface Field {
  element: HTMLElement;
  fill(text: string): void;
  value(): Promise<Rows | Chosen>;
  /** As a formula has it, or "" if it is left out. */
  written(): string;
}

const LARGEST_FILE = 500_000_000;
/** Excel keeps 15 digits, so a longer number stays text. */
const NUMBER = /^-?(?=(\.?\d){1,15}(e|$))\d*\.?\d+(e[-+]?\d{1,2})?$/i;
let fieldsMade = 0;

/** A formula's text can have only 255 characters between two quotation marks. */
function quoted(text: string): string {
  return (text.match(/.{1,120}/gsu) ?? []).map((piece) => `"${piece.replaceAll('"', '""')}"`).join("&");
}

function labelled(name: string, help: string, control: HTMLElement, isOptional: boolean, ...beside: (Node | false | undefined)[]): HTMLElement {
  control.id = `field-${++fieldsMade}`;
  control.setAttribute("aria-describedby", `${control.id}-help`);
  const label = make("label", { htmlFor: control.id }, name, isOptional && make("small", {}, " optional"));
  const row = make("div", { className: "row" }, control, ...beside);
  return make("div", { className: "field" }, label, row, make("p", { id: `${control.id}-help`, className: "help" }, help));
}

/** Lets a file be chosen or dropped. The input then shows its name, after which a workbook's sheet may be typed. */
function filePicker(input: HTMLInputElement, take: (file: File) => void): HTMLElement[] {
  const picker = make("input", { type: "file", hidden: true });
  const use = (file: File | undefined) => {
    if (!file) return;
    input.value = file.name;
    take(file);
  };
  picker.addEventListener("change", () => use(picker.files?.[0]));
  input.addEventListener("dragover", (event) => event.preventDefault());
  input.addEventListener("drop", (event) => {
    event.preventDefault();
    use(event.dataTransfer?.files[0]);
  });
  return [button("File…", () => picker.click()), picker];
}

export function argumentField(argument: Argument, workbook: Workbook | undefined, fail: (error: unknown) => void): Field {
  const { name, kind, help, choices } = argument;
  const isTable = ["data", "model"].includes(kind);
  const hint = !isTable ? "" : workbook ? "select its cells, or choose" : "drop a file here, or choose";
  const input = make("input", { type: "text", name, placeholder: argument.default || hint, spellcheck: false });
  const list = make("datalist", { id: `choices-${++fieldsMade}` }, ...choices.map((value) => make("option", { value })));
  if (choices.length > 0) input.setAttribute("list", list.id);
  let file: File | undefined;
  const useSelection = () => workbook?.selection().then((address) => (input.value = `=${address}`), fail);
  const beside = workbook ? [button("Selection", useSelection)] : isTable ? filePicker(input, (own) => (file = own)) : [];
  beside[0]?.setAttribute("aria-label", `${beside[0].textContent} for ${name}`);
  const text = () => input.value.trim();
  const address = () => (workbook && text().startsWith("=") ? text().slice(1) : "");
  const isNumber = () => kind !== "text" && NUMBER.test(text());
  return {
    element: labelled(name, help, input, !argument.required, ...beside, list),
    fill: (value) => (input.value = value),
    written: () => address() || (isNumber() ? text() : quoted(text())),
    async value() {
      if (workbook && address()) return workbook.read(name, address());
      if (file && (text() === file.name || text().startsWith(`${file.name}#`))) {
        if (file.size > LARGEST_FILE) throw new Error(`${file.name} is more than the limit of 500 MB`);
        const bytes = new Uint8Array(await file.arrayBuffer());
        const sheet = text().slice(file.name.length + 1);
        return { name: file.name, bytes, sheet, isModel: kind === "model" };
      }
      return text() ? [[isNumber() ? Number(text()) : text()]] : [];
    },
  };
}

function optionControl({ name, choices, default: usual }: Option): HTMLInputElement | HTMLSelectElement {
  if (choices.length === 0) return make("input", { type: "text", name, placeholder: usual, spellcheck: false });
  const unset = make("option", { value: "" }, usual ? `${usual} (default)` : "");
  return make("select", { name }, unset, ...choices.map((value) => make("option", { value }, value)));
}

/** The listed options have a control each. Any other, such as `curve.instrument=par`, is typed as messages spell it. */
export function optionsField(options: Option[]): Field {
  const listed = options.filter(({ name }) => !name.includes("<") && !["simd", "threads"].includes(name));
  const controls = listed.map(optionControl);
  const typed = make("input", { type: "text", name: "options", placeholder: "key=value;key=value", spellcheck: false });
  const all = make("details", {}, make("summary", {}, "Options, with their choices and defaults"));
  all.append(...controls.map((control, at) => labelled(control.name, listed[at]?.help ?? "", control, false)));
  const text = () => {
    const set = controls.filter(({ value }) => value.trim()).map(({ name, value }) => `${name}=${value.trim()}`);
    return [...set, typed.value.trim()].filter(Boolean).join(";");
  };
  return {
    element: make("div", {}, labelled("options", "Paste here any option that a message offers.", typed, true), listed.length > 0 && all),
    fill(value) {
      controls.forEach((control) => (control.value = ""));
      typed.value = value;
    },
    written: () => quoted(text()),
    value: async () => (text() ? [[text()]] : []),
  };
}
