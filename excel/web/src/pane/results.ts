// Shows a result: its warnings, its chart and its table.

import { type Answer, type Cell, WARNING } from "../protocol.js";
import { make, sentence } from "./dom.js";

const MOST_ROWS = 200;
const MOST_COLUMNS = 40;

function shown(cell: Cell): string {
  if (typeof cell !== "number") return cell ?? "#N/A";
  return Math.abs(cell) >= 1e5 && Math.abs(cell) < 1e15 ? cell.toFixed(0) : String(Number(cell.toPrecision(6)));
}

export function lines(notes: string[]): HTMLElement[] {
  return notes.map((note) => make("p", { className: note.startsWith(WARNING) ? "warning" : "help" }, sentence(note)));
}

export function preview({ rows, hasHeader, notes, chart }: Answer, name: string): HTMLElement[] {
  const row = (cells: Cell[], at: number) => {
    const tag = hasHeader && at === 0 ? "th" : "td";
    const made = (cell: Cell) => make(tag, { className: typeof cell === "number" ? "number" : "" }, shown(cell));
    return make("tr", {}, ...cells.slice(0, MOST_COLUMNS).map(made));
  };
  const width = rows[0]?.length ?? 0;
  const isCut = rows.length > MOST_ROWS || width > MOST_COLUMNS;
  // As a picture, the chart's text can never be run.
  const picture = chart ? URL.createObjectURL(new Blob([chart], { type: "image/svg+xml" })) : "";
  const table = make("table", {}, ...rows.slice(0, MOST_ROWS).map(row));
  return [
    ...lines(notes),
    ...(picture ? [make("img", { src: picture, alt: `A chart of the result of ${name}` })] : []),
    make("div", { className: "scrolled", tabIndex: 0, role: "region", ariaLabel: "The result" }, table),
    ...(isCut ? [make("p", { className: "help" }, `This is the start of ${rows.length} rows and ${width} columns.`)] : []),
  ];
}
