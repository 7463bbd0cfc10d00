// Reads the workbook's cells as the library's rows.

import type { Cell, Rows } from "../protocol.js";

/** An argument holds one of Excel's errors, which becomes the result. */
export class Inherited extends Error {
  readonly code: string;

  constructor(code: string, place: string) {
    super(`${place} holds ${code}`);
    this.code = code;
  }
}

/** An address has its sheet, as in 'My sheet'!A1:B9. */
export function rangeAt(context: Excel.RequestContext, address: string): Excel.Range {
  const at = address.lastIndexOf("!");
  const name = address.slice(0, Math.max(at, 0)).replace(/^'(.*)'$/, "$1").replaceAll("''", "'");
  const sheets = context.workbook.worksheets;
  const sheet = at < 0 ? sheets.getActiveWorksheet() : sheets.getItem(name);
  const cells = address.slice(at + 1);
  return cells.endsWith("#") ? sheet.getRange(cells.slice(0, -1)).getSpillingToRange() : sheet.getRange(cells);
}

export function isInAnotherWorkbook(address: string | undefined): boolean {
  return address?.includes("[") ?? false;
}

/** Drops the blanks that trail the rows. Two rows and columns stay, so that a range is never taken for one value. */
function trimmed(rows: Rows): Rows {
  const height = rows.findLastIndex((row) => row.some((cell) => cell !== "")) + 1;
  const width = rows.reduce((most, row) => Math.max(most, row.findLastIndex((cell) => cell !== "") + 1), 2);
  return height === 0 ? [] : rows.slice(0, Math.max(height, 2)).map((row) => row.slice(0, width));
}

/** `types` are Excel's own account of the same cells, where it was asked. */
export function asRows(name: string, values: unknown[][], types?: string[][]): Rows {
  const cell = (value: unknown, i: number, j: number): Cell => {
    const type = types?.[i]?.[j];
    if (type === "Empty" || value === null || value === undefined) return "";
    if (typeof value === "number" || (typeof value === "string" && type !== "Error")) return value;
    if (typeof value === "boolean") return String(value);
    const place = values.length > 1 || values[0]?.length !== 1 ? `row ${i + 1}, column ${j + 1} of ${name}` : name;
    const code = typeof value === "string" ? value : (value as { code?: string }).code;
    throw code ? new Inherited(code, place) : new Error(`${place} holds neither a number nor text`);
  };
  return trimmed(values.map((row, i) => row.map((value, j) => cell(value, i, j))));
}

/** 1900 or 1904. No released call gives the setting, but DATE obeys it. */
export async function dateSystem(): Promise<number> {
  const MILLENNIUM_FROM_1904 = 35_064;
  return Excel.run(async (context) => {
    const day = context.workbook.functions.date(2000, 1, 1).load("value");
    await context.sync();
    return day.value === MILLENNIUM_FROM_1904 ? 1904 : 1900;
  });
}

export async function readRange(name: string, address: string): Promise<Rows> {
  return Excel.run(async (context) => {
    const range = rangeAt(context, address).load(["values", "valueTypes"]);
    await context.sync();
    return asRows(name, range.values, range.valueTypes);
  });
}
