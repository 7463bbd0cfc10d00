// What the pane can do when it is beside a workbook. The plain page has none.

import type { Rows } from "../protocol.js";

export interface Workbook {
  mostCells: number;
  /** The address of the selected cells. */
  selection(): Promise<string>;
  read(name: string, address: string): Promise<Rows>;
  dateSystem(): Promise<number>;
  insertFormula(formula: string, result: Rows, sheetStem?: string): Promise<string>;
  insertFanChart(formula: string, funnel: Rows): Promise<void>;
  insertTemplate(file: string): Promise<void>;
}
