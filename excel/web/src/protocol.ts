// What passes between a page and its worker. excel/web/wasm reads the requests and writes the answers.

/** "" is a blank, and null a value that does not exist. */
export type Cell = number | string | null;
export type Rows = Cell[][];

/** A file that the user chose. A sheet may be named if it is a workbook. */
export interface Chosen {
  name: string;
  bytes: Uint8Array;
  sheet: string;
  isModel: boolean;
}

export interface Request {
  job: "call" | "export" | "report";
  name: string;
  arguments: (Rows | Chosen)[];
  /** 1900 or 1904; -1 where the sheet's is unknown; 0 outside a sheet. */
  dateSystem: number;
  mostCells: number;
  /** Whether the answer should have a chart, a model's JSON, and the table as CSV for its file. */
  isDrawn?: boolean;
}

export interface Answer {
  rows: Rows;
  hasHeader?: boolean;
  notes: string[];
  chart?: string | null;
  model?: string | null;
  file: Uint8Array<ArrayBuffer>;
}

export type FromWorker = { done: number } | { answer: Answer } | { refusal: string } | { trap: string };

export const WARNING = "warning: ";

export function sheetName(name: string): string {
  return `ESG.${name.toUpperCase()}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
