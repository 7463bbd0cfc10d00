// Builds a template's sheets in the open workbook, from what excel/workbook recorded as it wrote the same file.

interface Style {
  numberFormat: string;
  align: "Left" | "Right";
  bold: boolean;
  size: number;
  colour: string;
  fill: string;
}

interface Chart {
  title: string;
  isBars: boolean;
  area: string;
  series: { name: string; x: string; y: string; colour: string; hasLine: boolean }[];
}

interface Sheet {
  name: string;
  /** Each is an address with its cells. Text starts with an apostrophe, so that it is never read as a formula. */
  cells: [string, (string | number)[][]][];
  styles: [string, Style][];
  widths: [string, number][];
  lists: [string, string][];
  charts: Chart[];
}

interface Template {
  sheets: Sheet[];
  names: [string, string][];
}

function draw(sheet: Excel.Worksheet, { title, isBars, area, series }: Chart): void {
  const chart = sheet.charts.add(isBars ? "ColumnClustered" : "XYScatterLinesNoMarkers", sheet.getRange(series[0]?.y), "Columns");
  for (const [at, { name, x, y, colour, hasLine }] of series.entries()) {
    const own = at ? chart.series.add(name) : chart.series.getItemAt(0);
    own.name = name;
    own.setValues(sheet.getRange(y));
    own.setXAxisValues(sheet.getRange(x));
    if (isBars) own.format.fill.setSolidColor(colour);
    else if (hasLine) own.format.line.color = colour;
    else own.chartType = "XYScatter";
  }
  chart.title.text = title;
  chart.legend.position = "Bottom";
  chart.legend.visible = series.length > 1;
  chart.setPosition(sheet.getRange(area).getCell(0, 0), sheet.getRange(area).getLastCell());
}

function applyFormats(sheet: Excel.Worksheet, { styles, widths, lists, charts }: Sheet): void {
  sheet.showGridlines = false;
  for (const [address, { numberFormat, align, bold, size, colour, fill }] of styles) {
    const range = sheet.getRange(address);
    range.numberFormat = [[numberFormat]];
    range.format.horizontalAlignment = align;
    range.format.font.set({ bold, size, color: colour });
    if (fill) range.format.fill.color = fill;
  }
  for (const [address, points] of widths) sheet.getRange(address).format.columnWidth = points;
  for (const [address, source] of lists) sheet.getRange(address).dataValidation.rule = { list: { inCellDropDown: true, source } };
  charts.forEach((chart) => draw(sheet, chart));
}

export async function insertTemplate(file: string): Promise<void> {
  const template: Template = await (await fetch(file)).json();
  await Excel.run(async (context) => {
    const { worksheets, names } = context.workbook;
    worksheets.load("items/name");
    names.load("items/name");
    await context.sync();
    const taken = new Set([...worksheets.items, ...names.items].map(({ name }) => name.toLowerCase()));
    const wanted = [...template.sheets.map(({ name }) => name), ...template.names.map(([name]) => name)];
    const clash = wanted.find((name) => taken.has(name.toLowerCase()));
    if (clash) throw new Error(`this workbook already has a sheet or a name "${clash}"; insert the template in a new workbook`);
    // A formula can refer only to sheets and names that exist.
    const added = template.sheets.map((own) => [worksheets.add(own.name), own] as const);
    for (const [name, formula] of template.names) names.add(name, formula);
    for (const [sheet, own] of added) {
      for (const [address, cells] of own.cells) sheet.getRange(address).formulas = cells;
      applyFormats(sheet, own);
    }
    added[0]?.[0].activate();
    await context.sync();
  });
}
