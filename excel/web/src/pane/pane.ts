// The pane as a whole: its three views, and the bar that shows and stops long calls.

import { newEngine } from "../builds.js";
import { type Argument, type Described, functions, templates } from "../catalogue.js";
import type { Engine } from "../engine.js";
import { type Request, messageOf, sheetName } from "../protocol.js";
import { button, byId, clear, make, sentence } from "./dom.js";
import { finder } from "./finder.js";
import { form } from "./form.js";
import type { Workbook } from "./workbook.js";

function named(wanted: string): Described {
  const found = functions.find(({ name }) => name === wanted);
  if (!found) throw new Error(`the catalogue has no ${wanted}`);
  return found;
}

/** The forms of the two files that the pane makes. */
function downloads(): [Request["job"], Described][] {
  const simulate = named("simulate");
  const fit = named("fit");
  const ofSet = [
    { name: "layout", default: "long", choices: ["long", "wide", "keyed", "academy"], help: "How the files are laid out." },
    ...simulate.options.filter(({ name }) => name !== "layout"),
  ];
  const like = (own: Described, kind: string, changes: Partial<Argument>) =>
    own.arguments.filter((it) => it.kind === kind).slice(0, 1).map((it) => ({ ...it, ...changes }));
  const ofReport = [
    ...like(simulate, "model", { help: "A model, or the name of one to fit to the data.", example: "rsln2" }),
    ...like(fit, "data", { required: false }),
    ...like(fit, "options", { example: "scenarios=10000" }),
  ];
  const years = { name: "years", default: "30", choices: [], help: "The horizon." };
  const sampling = named("market_test").options.filter(({ name }) => ["scenarios", "seed", "sampling"].includes(name));
  const setHelp = "Scenario files for another engine, with the manifest by which esgkit verifies them.";
  const reportHelp = "One page on a model: its parameters, funnels and tests.";
  const setArguments = simulate.arguments.map((it) => (it.kind === "options" ? { ...it, example: "" } : it));
  return [
    ["export", { ...simulate, name: "Scenario set", help: setHelp, arguments: setArguments, options: ofSet }],
    ["report", { ...fit, name: "Report", help: reportHelp, arguments: ofReport, options: [years, ...sampling] }],
  ];
}

function templateList(workbook?: Workbook): HTMLElement {
  const status = make("p", { role: "status" });
  const insert = (own: Workbook, file: string) =>
    own.insertTemplate(`${file}.json`).then(
      () => Object.assign(status, { className: "done", textContent: "Inserted, as new sheets." }),
      (error) => Object.assign(status, { className: "error", textContent: sentence(messageOf(error)) }),
    );
  const entry = ({ file, title, help }: (typeof templates)[number]) => [
    make("h3", {}, title),
    make("p", {}, help),
    workbook
      ? button(`Insert ${title}`, () => insert(workbook, file))
      : make("a", { href: `${file}.xlsx`, download: "" }, "Save it for the Windows add-in"),
  ];
  return make("section", {}, ...templates.flatMap(entry), status);
}

function showProgress(engines: Engine[]): void {
  const bar = make("progress", { max: 1, ariaLabel: "Progress" });
  const label = make("span");
  const whole = byId("progress");
  whole.append(label, bar, button("Stop", () => engines.forEach((engine) => engine.stopAll())));
  const update = () => {
    const progress = engines.map((engine) => engine.progress).find(Boolean);
    whole.hidden = !progress;
    if (!progress) return;
    const title = functions.some(({ name }) => name === progress.name) ? sheetName(progress.name) : progress.name;
    label.textContent = title + (progress.waiting ? `, and ${progress.waiting} more` : "");
    bar.value = progress.done;
  };
  engines.forEach((engine) => engine.addEventListener("change", update));
}

/** Gives the way to open a view, or a function's form, by its name. `ofCells` is the engine of the sheet's own calls. */
export function startPane(workbook?: Workbook, ofCells?: Engine): (name: string) => void {
  // The pane has its own worker, so that a preview never waits for the sheet.
  const engine = newEngine();
  const main = byId("view");
  const show = (tab: string, ...parts: HTMLElement[]) => {
    tabs.forEach((it) => (it.ariaCurrent = String(it.textContent === tab)));
    clear(main);
    main.append(...parts);
    main.querySelector<HTMLElement>("h2, #search")?.focus();
  };
  const openForm = (tab: string, job: Request["job"], described: Described) =>
    show(tab, button(`← ${tab}`, () => open(tab), "back"), form(described, job, engine, workbook));
  const entry = ([job, described]: [Request["job"], Described]) => {
    const made = button("", () => openForm("Downloads", job, described), "entry");
    made.append(make("strong", {}, described.name), make("span", {}, described.help));
    return made;
  };
  const views = new Map([
    ["Functions", finder((described) => openForm("Functions", "call", described))],
    ["Downloads", make("section", {}, ...downloads().map(entry))],
    ["Templates", templateList(workbook)],
  ]);
  const open = (name: string) => {
    const view = views.get(name);
    if (view) show(name, view);
    else openForm("Functions", "call", named(name));
  };
  const tabs = [...views.keys()].map((name) => button(name, () => open(name)));
  byId("tabs").append(...tabs);
  showProgress(ofCells ? [engine, ofCells] : [engine]);
  // A file that misses its field must not take the page away.
  ["dragover", "drop"].forEach((type) => document.addEventListener(type, (event) => event.preventDefault()));
  open("Functions");
  return open;
}
