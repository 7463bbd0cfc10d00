// The add-in: its functions, its ribbon and its pane share this one page.

import { newEngine } from "./builds.js";
import { MOST_CELLS, associate } from "./excel/functions.js";
import { insertFanChart, insertFormula } from "./excel/inserting.js";
import { dateSystem, readRange } from "./excel/ranges.js";
import { messagesOf, forgetWhenCellsMove } from "./excel/records.js";
import { insertTemplate } from "./excel/templates.js";
import { byId, make, sentence } from "./pane/dom.js";
import { startPane } from "./pane/pane.js";
import { lines } from "./pane/results.js";

/** The id of each of the manifest's commands, and what it opens. */
const COMMANDS = { functions: "Functions", fan: "funnel", templates: "Templates", downloads: "Downloads" };

/** A spilled result is named by its first cell, so that it may grow. Whole columns end with their last value. */
async function selection(): Promise<string> {
  return Excel.run(async (context) => {
    const range = context.workbook.getSelectedRange().load(["address", "isEntireColumn", "isEntireRow"]);
    const first = range.getCell(0, 0).load("address");
    const spill = first.getSpillingToRangeOrNullObject().load("address");
    const used = range.getUsedRangeOrNullObject(true).load("address");
    await context.sync();
    if (!spill.isNullObject && [spill.address, first.address].includes(range.address)) return `${first.address}#`;
    const { address } = (range.isEntireColumn || range.isEntireRow) && !used.isNullObject ? used : range;
    const at = address.lastIndexOf("!");
    return address.slice(0, at) + address.slice(at).replaceAll(/\$?([A-Z]+|\d+)/g, "$$$1");
  });
}

async function showSelectedCell(): Promise<void> {
  const address = await Excel.run(async (context) => {
    const cell = context.workbook.getActiveCell().load("address");
    await context.sync();
    return cell.address;
  });
  const { isOurs, why, notes } = await messagesOf(address);
  const box = byId("cell");
  box.hidden = !isOurs || (!why && notes.length === 0);
  box.replaceChildren(make("h3", {}, address), ...(why ? [make("p", { className: "error" }, sentence(why))] : lines(notes)));
}

const engine = newEngine();
associate(engine);

const workbook = { mostCells: MOST_CELLS, selection, read: readRange, dateSystem, insertFormula, insertFanChart, insertTemplate };
const open = startPane(workbook, engine);
for (const [id, view] of Object.entries(COMMANDS)) {
  Office.actions.associate(id, (event: Office.AddinCommands.Event) => {
    open(view);
    void Office.addin.showAsTaskpane().finally(() => event.completed());
  });
}

// While a cell is being edited Excel refuses to be read, and the next selection tries again.
const refresh = () => showSelectedCell().catch(() => undefined);
await Office.onReady();
await Excel.run(async (context) => {
  context.workbook.worksheets.onSelectionChanged.add(refresh);
  context.workbook.worksheets.onCalculated.add(refresh);
  await context.sync();
});
await forgetWhenCellsMove();
await refresh();
