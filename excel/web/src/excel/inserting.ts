// Puts formulas and charts into the workbook. No cell that holds anything is ever written to.

import type { Rows } from "../protocol.js";

const NAVY = "#1F3864";
/** From the outermost band to the innermost. */
const BANDS = ["#DCE9F5", "#B4D0EA", "#7FB0DC"];

async function newSheet(context: Excel.RequestContext, stem: string): Promise<Excel.Worksheet> {
  const sheets = context.workbook.worksheets.load("items/name");
  await context.sync();
  const taken = new Set(sheets.items.map(({ name }) => name.toLowerCase()));
  let name = stem;
  for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${stem} ${number}`;
  const sheet = sheets.add(name);
  sheet.activate();
  return sheet;
}

/** Gives the address of the formula. `result` is what it will spill. */
export async function insertFormula(formula: string, result: Rows, sheetStem?: string): Promise<string> {
  return Excel.run(async (context) => {
    const cell = sheetStem ? (await newSheet(context, sheetStem)).getRange("A1") : context.workbook.getActiveCell();
    const area = cell.getResizedRange(result.length - 1, (result[0]?.length ?? 1) - 1);
    area.load(["address", "formulas", "valueTypes"]);
    await context.sync();
    if (area.formulas.flat().some((held) => held !== "") || area.valueTypes.flat().some((type) => type !== "Empty")) {
      throw new Error(`the result needs ${area.address}, which is not empty; select another cell, or use a new sheet`);
    }
    cell.formulas = [[formula]];
    await context.sync();
    return area.address;
  });
}

/** A new sheet with the formula of a funnel, and for each of its series a chart that follows it. */
export async function insertFanChart(formula: string, funnel: Rows): Promise<void> {
  const [header = [], ...body] = funnel;
  const levels = header.flatMap((name, column) => (/^p[\d.]+$/.test(String(name)) ? [column] : []));
  const median = header.indexOf("p50");
  if (levels.length < 2) throw new Error("a fan needs at least two probabilities");
  await Excel.run(async (context) => {
    const sheet = await newSheet(context, "Fan");
    const left = header.length + 1;
    sheet.getRange("A1").formulas = [[formula]];
    sheet.getRangeByIndexes(0, 0, 1, left + levels.length).format.font.bold = true;
    // Excel stacks areas, so each is the width of a band, above a first one that is not shown.
    const names = levels.map((column, at) => (at ? `${header[levels[at - 1] ?? 0]} to ${header[column]}` : "base"));
    const widths = levels.map((column, at) => `=RC${column + 1}${at ? `-RC${(levels[at - 1] ?? 0) + 1}` : ""}`);
    sheet.getRangeByIndexes(0, left, 1, levels.length).values = [names];
    sheet.getRangeByIndexes(1, left, body.length, levels.length).formulasR1C1 = body.map(() => widths);
    sheet.getRangeByIndexes(1, 2, body.length, left + levels.length - 2).numberFormat = [["0.0000"]];
    for (const [place, name] of [...new Set(body.map(([series]) => series))].entries()) {
      const top = 1 + body.findIndex(([series]) => series === name);
      const count = body.filter(([series]) => series === name).length;
      const column = (at: number, width = 1) => sheet.getRangeByIndexes(top, at, count, width);
      const chart = sheet.charts.add("AreaStacked", column(left, levels.length), "Columns");
      for (const [at, label] of names.entries()) {
        const series = chart.series.getItemAt(at);
        series.name = label;
        series.setXAxisValues(column(1));
        const depth = Math.min(at, levels.length - at) - 1;
        if (at === 0) series.format.fill.clear();
        else series.format.fill.setSolidColor(BANDS[Math.min(depth, BANDS.length - 1)] ?? NAVY);
      }
      if (median >= 0) {
        const line = chart.series.add("median");
        line.setValues(column(median));
        line.chartType = "Line";
        line.format.line.color = NAVY;
      }
      chart.title.text = `Percentiles of ${name}`;
      chart.legend.position = "Bottom";
      chart.legend.legendEntries.getItemAt(0).visible = false;
      chart.axes.categoryAxis.title.text = "Years";
      chart.axes.categoryAxis.tickLabelPosition = "Low";
      const corner = left + levels.length + 1;
      chart.setPosition(sheet.getCell(1 + 21 * place, corner), sheet.getCell(20 + 21 * place, corner + 8));
    }
    await context.sync();
  });
}
