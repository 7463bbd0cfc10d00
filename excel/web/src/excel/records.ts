// What each cell's latest calls said, for ESG.WHY, ESG.NOTES and the pane. A cell itself holds only a value.

import { type Rows, WARNING, sheetName } from "../protocol.js";
import { rangeAt } from "./ranges.js";

const MOST_RECORDS = 20_000;
/** So much of a result is kept, to tell whether a cell still shows it. */
const KEPT_ROWS = 40;
const KEPT_COLUMNS = 4;
const NO_RECORD = "esgkit has no record of this cell; edit its formula and press Enter to calculate it again.";

interface CallRecord {
  failure?: string;
  notes: string[];
  start: Rows;
}

/** By address, and then by function, with the innermost call first. */
const records = new Map<string, Map<string, CallRecord>>();

function key(address: string): string {
  return address.replace(/:[^!]*$/, "").replaceAll(/['$]/g, "").toUpperCase();
}

export function keep(address: string | undefined, name: string, notes: string[], result: Rows, failure?: string): void {
  if (!address) return;
  const own = records.get(key(address)) ?? new Map<string, CallRecord>();
  records.delete(key(address));
  own.delete(name);
  const start = result.slice(0, KEPT_ROWS).map((row) => row.slice(0, KEPT_COLUMNS));
  records.set(key(address), own.set(name, { failure, notes, start }));
  const [oldest] = records.keys();
  if (oldest && records.size > MOST_RECORDS) records.delete(oldest);
}

/** Once cells have moved, an address no longer says whose record it is. */
export async function forgetWhenCellsMove(): Promise<void> {
  await Excel.run(async (context) => {
    context.workbook.worksheets.onChanged.add(async ({ changeType }) => {
      if (changeType !== "RangeEdited") records.clear();
    });
    await context.sync();
  });
}

export interface CellMessages {
  /** Whether the cell's formula calls esgkit at all. */
  isOurs: boolean;
  /** The sentence behind its error, or "" if it has none. */
  why: string;
  /** Its warnings, and then its notes. */
  notes: string[];
}

/** The error and the notes of a cell, or of the formula that spills into it. */
export async function messagesOf(address: string): Promise<CellMessages> {
  return Excel.run(async (context) => {
    const given = rangeAt(context, address).getCell(0, 0);
    const parent = given.getSpillParentOrNullObject().load("address");
    await context.sync();
    const cell = (parent.isNullObject ? given : parent).load(["address", "formulas", "valueTypes"]);
    await context.sync();
    const formula = String(cell.formulas[0]?.[0]).toUpperCase();
    const isOurs = formula.startsWith("=") && /ESG\.(?!WHY|NOTES)/.test(formula);
    const calls = [...(records.get(key(cell.address)) ?? [])].filter(([name]) => formula.includes(`${sheetName(name)}(`));
    if (cell.valueTypes[0]?.[0] === "Error") {
      const failed = calls.find(([, record]) => record.failure);
      return { isOurs, why: failed ? `${sheetName(failed[0])}: ${failed[1].failure}` : NO_RECORD, notes: [] };
    }
    const [name, last] = calls.at(-1) ?? [];
    if (!name || !last || last.failure) return { isOurs, why: "", notes: isOurs ? [NO_RECORD] : [] };
    if (isWhole(formula, sheetName(name))) {
      const shown = cell.getResizedRange(last.start.length - 1, (last.start[0]?.length ?? 1) - 1).load("values");
      await context.sync();
      const isSame = last.start.every((row, i) => row.every((own, j) => own === null || own === shown.values[i]?.[j]));
      if (!isSame) return { isOurs, why: "", notes: [NO_RECORD] };
    }
    const lines = [...new Set(calls.flatMap(([, record]) => record.notes))];
    const isWarning = (line: string) => line.startsWith(WARNING);
    return { isOurs, why: "", notes: [...lines.filter(isWarning), ...lines.filter((line) => !isWarning(line))] };
  });
}

/** Whether the formula is one call of this function, so that its cells show that result. */
function isWhole(formula: string, name: string): boolean {
  const characters = formula.replaceAll(/"[^"]*"|'[^']*'/g, "").slice(name.length + 1).split("");
  let depth = 0;
  const end = characters.findIndex((character) => (depth += Number(character === "(") - Number(character === ")")) === 0);
  return formula.startsWith(`=${name}(`) && end === characters.length - 1;
}

export function isWarningOrNoRecord(line: string): boolean {
  return line.startsWith(WARNING) || line === NO_RECORD;
}
