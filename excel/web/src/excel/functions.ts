// The worksheet functions.

import { type Described, functions } from "../catalogue.js";
import { type Engine, Stopped } from "../engine.js";
import { type Rows, messageOf, sheetName } from "../protocol.js";
import { Inherited, asRows, dateSystem, isInAnotherWorkbook, rangeAt } from "./ranges.js";
import { messagesOf, isWarningOrNoRecord, keep } from "./records.js";

/** Excel on the web takes 5 MB at a time, and leaves a larger result as #BUSY! for ever. */
export const MOST_CELLS = 200_000;
const MOST_BYTES = 4_500_000;
const LONGEST_TEXT = 32_767;
/** Excel lets a function give back only these. */
const RETURNABLE = ["#DIV/0!", "#N/A", "#NULL!", "#NUM!"];

type Invocation = CustomFunctions.CancelableInvocation;
type Matrix = unknown[][];

/** Some versions of Excel pass a blank cell as 0, so a range that holds a 0 is read again by its address. */
async function argumentRows(name: string, given: unknown, addresses: string[] | undefined, place: number): Promise<Rows> {
  const values: Matrix = Array.isArray(given) ? given : [[given]];
  const address = addresses?.[place];
  if (!values.some((row) => row.includes(0)) || (addresses && !address)) return asRows(name, values);
  const unknown = new Error(`Excel does not say whether the zeros in ${name} are blank cells; copy them into this workbook, and refer to them there`);
  if (!address || isInAnotherWorkbook(address)) throw unknown;
  const types = await Excel.run(async (context) => {
    const range = rangeAt(context, address).load("valueTypes");
    await context.sync();
    return range.valueTypes;
  }).catch(() => undefined);
  if (types?.length !== values.length || types[0]?.length !== values[0]?.length) throw unknown;
  // A formula's own errors are among the values, and only its blanks are wanted here.
  return asRows(name, values, types.map((row) => row.map((type) => (type === "Empty" ? type : ""))));
}

function error(code: string, message?: string): CustomFunctions.Error {
  return new CustomFunctions.Error(code as CustomFunctions.ErrorCode, message);
}

function asResult(rows: Rows): Matrix {
  if (rows.length === 0) throw new Error("the result is empty");
  if (rows.some((row) => row.some((cell) => typeof cell === "string" && cell.length > LONGEST_TEXT))) {
    throw new Error(`the result has text longer than a cell's ${LONGEST_TEXT} characters`);
  }
  const cells = rows.map((row) => row.map((cell) => cell ?? error("#N/A")));
  if (new Blob([JSON.stringify(cells)]).size > MOST_BYTES) {
    throw new Error("the result is more than the 5 MB that Excel takes from a web add-in; ask for less");
  }
  return cells;
}

async function answer(engine: Engine, { name, arguments: wanted }: Described, given: unknown[]): Promise<Matrix> {
  const invocation = given.pop() as Invocation;
  const stop = new AbortController();
  invocation.onCanceled = () => stop.abort();
  try {
    await Office.onReady();
    const addresses = invocation.parameterAddresses;
    const rows = await Promise.all(wanted.map((own, at) => argumentRows(own.name, given[at], addresses, at)));
    const data = wanted.flatMap((own, at) => (own.kind === "data" ? [addresses?.[at]] : []));
    const system = data.length === 0 ? 1900 : data.some(isInAnotherWorkbook) ? -1 : await dateSystem();
    const request = { job: "call", name, arguments: rows, dateSystem: system, mostCells: MOST_CELLS } as const;
    const { rows: result, notes } = await engine.ask(request, stop.signal);
    const cells = asResult(result);
    keep(invocation.address, name, notes, result);
    return cells;
  } catch (failure) {
    // Excel may cancel an old call after the cell's new one has started, and the record is then the new one's.
    if (!stop.signal.aborted) keep(invocation.address, name, [], [], messageOf(failure));
    if (failure instanceof Stopped) throw error("#NULL!");
    if (failure instanceof Inherited && RETURNABLE.includes(failure.code)) throw error(failure.code);
    // Only this error and #N/A can carry a sentence, and IFNA would hide the other.
    throw error("#VALUE!", messageOf(failure));
  }
}

async function referredMessages(invocation: Invocation) {
  await Office.onReady();
  const address = invocation.parameterAddresses?.[0];
  if (!address) throw error("#VALUE!", "give a reference to the cell that holds the formula");
  return messagesOf(address);
}

export function associate(engine: Engine): void {
  for (const described of functions) {
    CustomFunctions.associate(sheetName(described.name), (...given: unknown[]) => answer(engine, described, given));
  }
  CustomFunctions.associate("ESG.WHY", async (_: Matrix, invocation: Invocation) => [[(await referredMessages(invocation)).why]]);
  CustomFunctions.associate("ESG.NOTES", async (_: Matrix, warningsOnly: Matrix | null, invocation: Invocation) => {
    const { notes } = await referredMessages(invocation);
    const isBrief = [true, 1].includes(warningsOnly?.[0]?.[0] as boolean | number);
    return [[(isBrief ? notes.filter(isWarningOrNoRecord) : notes).join(" | ")]];
  });
}
