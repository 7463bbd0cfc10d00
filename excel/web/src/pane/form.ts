// The form of one function or download: its fields, and what can be done with them.

import type { Described } from "../catalogue.js";
import type { Engine } from "../engine.js";
import { type Answer, type Request, messageOf, sheetName } from "../protocol.js";
import { button, clear, download, make, sentence } from "./dom.js";
import { argumentField, optionsField } from "./fields.js";
import { lines, preview } from "./results.js";
import type { Workbook } from "./workbook.js";

const MOST_CELLS_ON_A_PAGE = 2_000_000;

export function form(described: Described, job: Request["job"], engine: Engine, workbook?: Workbook): HTMLElement {
  const { name } = described;
  const output = make("div", { className: "output", ariaLive: "polite" });
  const say = (...parts: Node[]) => {
    clear(output);
    output.append(...parts);
    output.firstElementChild?.scrollIntoView({ block: "nearest" });
  };
  const fail = (error: unknown) => say(make("p", { className: "error", role: "alert" }, sentence(messageOf(error))));
  const fields = described.arguments.map((own) =>
    own.kind === "options" ? optionsField(described.options) : argumentField(own, workbook, fail),
  );
  const formula = () => `=${sheetName(name)}(${fields.map((field) => field.written()).join(",").replace(/,+$/, "")})`;

  let latest = new AbortController();
  const calculated = async (): Promise<Answer> => {
    latest.abort();
    const { signal } = (latest = new AbortController());
    say();
    const given = await Promise.all(fields.map((field) => field.value()));
    const dateSystem = (await workbook?.dateSystem()) ?? 0;
    const mostCells = workbook?.mostCells ?? MOST_CELLS_ON_A_PAGE;
    return engine.ask({ job, name, arguments: given, dateSystem, mostCells, isDrawn: true }, signal);
  };
  const then = (use: (answer: Answer, written: string) => Promise<Node[]> | Node[]) => () => {
    const written = formula();
    const started = calculated();
    const { signal } = latest;
    return started.then((answer) => use(answer, written)).then(
      (parts) => say(...parts),
      (error) => signal.aborted || fail(error),
    );
  };

  const run = then((answer, written) => {
    if (job === "export") return [download("Save scenarios.zip", "scenarios.zip", answer.file), ...lines(answer.notes)];
    if (job === "report") return [download("Save report.html", "report.html", answer.file), ...lines(answer.notes)];
    if (workbook) return [make("pre", {}, written), ...preview(answer, name)];
    const model = answer.model ? [download("Save the model", "model.json", answer.model)] : [];
    return [...model, download("Save the table", `${name}.csv`, answer.file), ...preview(answer, name)];
  });
  const done = (text: string, answer: Answer) => [make("p", { className: "done" }, text), ...lines(answer.notes)];
  const insertion = (own: Workbook, stem?: string) =>
    then(async (answer, written) => done(`Inserted at ${await own.insertFormula(written, answer.rows, stem)}.`, answer));
  const fan = (own: Workbook) =>
    then((answer, written) => own.insertFanChart(written, answer.rows).then(() => done("Inserted on a new sheet.", answer)));

  const isInserted = workbook && job === "call";
  const made = make(
    "form",
    {},
    make("h2", { tabIndex: -1 }, job === "call" ? sheetName(name) : name),
    make("p", {}, described.help),
    button("Fill in an example", () => fields.forEach((field, at) => field.fill(described.arguments[at]?.example ?? ""))),
    ...fields.map(({ element }) => element),
    make(
      "div",
      { className: "actions" },
      make("button", { className: "primary" }, isInserted ? "Preview" : "Run"),
      isInserted && button("Insert formula", insertion(workbook)),
      isInserted && button("Insert on a new sheet", insertion(workbook, name.slice(0, 26))),
      isInserted && name === "funnel" && button("Insert fan chart", fan(workbook)),
    ),
    output,
  );
  made.addEventListener("submit", (event) => {
    event.preventDefault();
    void run();
  });
  return made;
}
