// Plays Excel's side for Microsoft's own office.js, as far as that library's source shows it: the window's `external`,
// the calls of custom functions, and the part of the workbook that the add-in reads and writes. It calculates no formula.
(() => {
  const SHEET_ROWS = 1048576;
  const wrapped = (items) => ({ toArray: () => items, dimensions: () => 1 });
  const letters = (column) => (column < 26 ? "" : letters(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));
  const columnOf = (text) => [...text].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1;

  const host = (window.host = { sheets: [], names: {}, charts: [], styles: [], is1904: false, isUnreadable: false, shown: 0 });
  const pending = new Map();
  const handlers = [];
  let [selected, calls] = [undefined, 0];

  // Stands for a chart or a format, and keeps all that is set on it or asked of it.
  function recorder(log, path = "") {
    return {
      property: (name) => recorder(log, `${path}${name}.`),
      method: (name, given) => (log.push([path + name, ...given.map((it) => it?.Address ?? it)]), recorder(log, `${path}${name}(${given[0]?.Address ?? given[0]}).`)),
      set: (name, value) => log.push([path + name, value]),
    };
  }

  class Range {
    constructor(sheet, top, left, height, width) {
      Object.assign(this, { sheet, top, left, height, width });
    }
    each(of) {
      const row = (_, i) => Array.from({ length: this.width }, (__, j) => of(this.sheet.cells.get(`${this.top + i},${this.left + j}`), i, j));
      if (host.isUnreadable) throw new Error("the cells cannot be read");
      return Array.from({ length: this.height }, row);
    }
    get Address() {
      const [first, last] = [letters(this.left) + (this.top + 1), letters(this.left + this.width - 1) + (this.top + this.height)];
      const name = /^\w+$/.test(this.sheet.Name) ? this.sheet.Name : `'${this.sheet.Name.replaceAll("'", "''")}'`;
      return `${name}!${first}${first === last ? "" : `:${last}`}`;
    }
    get Values() { return this.each((cell) => cell?.value ?? ""); }
    get Formulas() { return this.each((cell) => cell?.formula ?? (cell?.parent ? "" : cell?.value) ?? ""); }
    get ValueTypes() {
      const kinds = { number: "Double", string: "String", boolean: "Boolean" };
      return this.each((cell) => (cell?.isError ? "Error" : cell ? (kinds[typeof cell.value] ?? "String") : "Empty"));
    }
    get IsEntireColumn() { return this.height === SHEET_ROWS; }
    get IsEntireRow() { return false; }
    set Formulas(rows) {
      if (rows.length !== this.height || rows[0].length !== this.width) throw new Error("the rows do not fit the range");
      this.each((_, i, j) => {
        const given = rows[i][j];
        const cell = String(given).startsWith("=") ? { formula: given } : { value: typeof given === "string" ? given.replace(/^'/, "") : given };
        if (given === "") this.sheet.cells.delete(`${this.top + i},${this.left + j}`);
        else this.sheet.cells.set(`${this.top + i},${this.left + j}`, cell);
      });
    }
    set Values(rows) { this.Formulas = rows; }
    set FormulasR1C1(rows) { this.Formulas = rows; }
    set NumberFormat(rows) { host.styles.push([this.Address, rows[0][0]]); }
    get Format() { return recorder(host.styles, `${this.Address} `); }
    get DataValidation() { return this.Format; }
    get first() { return this.sheet.cells.get(`${this.top},${this.left}`); }
    GetCell(i, j) { return new Range(this.sheet, this.top + i, this.left + j, 1, 1); }
    // office.js writes a large range in pieces, by these two.
    GetRow(row) { return new Range(this.sheet, this.top + row, this.left, 1, this.width); }
    GetBoundingRect(last) { return new Range(this.sheet, this.top, this.left, last.top + last.height - this.top, last.left + last.width - this.left); }
    GetLastCell() { return this.GetCell(this.height - 1, this.width - 1); }
    GetResizedRange(rows, columns) { return new Range(this.sheet, this.top, this.left, this.height + rows, this.width + columns); }
    GetSpillParentOrNullObject() { return this.first?.parent ?? null; }
    GetSpillingToRangeOrNullObject() { return this.first?.spill ?? null; }
    GetSpillingToRange() { return this.first.spill; }
    GetUsedRangeOrNullObject() {
      const own = [...this.sheet.cells.keys()].map((key) => key.split(",").map(Number));
      const rows = own.filter(([, column]) => column >= this.left && column < this.left + this.width).map(([row]) => row);
      return rows.length ? new Range(this.sheet, Math.min(...rows), this.left, Math.max(...rows) - Math.min(...rows) + 1, this.width) : null;
    }
  }

  class Sheet {
    cells = new Map();
    Gridlines = true;
    constructor(name) {
      this.Id = this.Name = name;
      host.sheets.push(this);
    }
    GetRange(address) {
      const [from, to = from] = address.replaceAll("$", "").split(":").map((corner) => corner.match(/^([A-Z]+)(\d*)$/));
      const [top, bottom] = [(from[2] || 1) - 1, (to[2] || SHEET_ROWS) - 1];
      return new Range(this, top, columnOf(from[1]), bottom - top + 1, columnOf(to[1]) - columnOf(from[1]) + 1);
    }
    GetRangeByIndexes(...given) { return new Range(this, ...given); }
    GetCell(row, column) { return new Range(this, row, column, 1, 1); }
    Activate() { selected = this.GetRange("A1"); }
    Charts = { Add: (type, range) => recorder(host.charts[host.charts.push([[type, range.Address]]) - 1]) };
  }

  const sheetNamed = (name) => host.sheets.find((sheet) => sheet.Name === name) ?? assert(false, `no sheet ${name}`);
  function assert(isTrue, message) {
    if (!isTrue) throw new Error(message);
  }
  function rangeAt(address) {
    const at = address.lastIndexOf("!");
    return sheetNamed(at < 0 ? "Sheet1" : address.slice(0, at).replaceAll("'", "")).GetRange(address.slice(at + 1));
  }
  function finish([id, isDone, value, code]) {
    const { address, resolve } = pending.get(id);
    const cell = rangeAt(address);
    const { formula } = cell.first;
    const rows = isDone ? value : [[{ code: { 1: "#N/A", 5: "#DIV/0!", 6: "#NUM!", 7: "#VALUE!", 8: "#NULL!" }[code] }]];
    const spill = rows.flat().length > 1 ? cell.GetResizedRange(rows.length - 1, rows[0].length - 1) : undefined;
    rows.slice(0, 1000).forEach((row, i) => row.forEach((own, j) => {
      const shown = { value: own?.code ?? own, isError: Boolean(own?.code), parent: spill && cell };
      cell.sheet.cells.set(`${cell.top + i},${cell.left + j}`, i + j ? shown : { ...shown, formula, spill });
    }));
    resolve(isDone ? { rows } : { error: rows[0][0].code, message: value });
  }

  const workbook = {
    Worksheets: {
      get Items() { return host.sheets; },
      Add: (name) => (assert(host.sheets.every((sheet) => sheet.Name !== name), "the name is taken"), new Sheet(name)),
      GetItem: sheetNamed,
      GetActiveWorksheet: () => selected.sheet,
    },
    Names: {
      get Items() { return Object.keys(host.names).map((Name) => ({ Name, _Id: Name })); },
      Add: (name, formula) => ({ Name: name, Formula: (host.names[name] = formula) }),
    },
    Functions: { Date: () => ({ Value: host.is1904 ? 35064 : 36526, Error: null }) },
    GetActiveCell: () => selected.GetCell(0, 0),
    GetSelectedRange: () => selected,
    // The class of custom functions.
    SetInvocationArrayResults: (results) => results.forEach(finish),
  };

  // Runs one batch of office.js. Paths name objects, and actions make, read, set and call them.
  function run({ Actions, ObjectPaths }) {
    const made = new Map();
    const given = ({ Arguments = [], ReferencedObjectPathIds = [] } = {}) =>
      Arguments.map((value, at) => (ReferencedObjectPathIds[at] ? objectAt(ReferencedObjectPathIds[at]) : value));
    function invoke(owner, name, values) {
      if (owner?.method) return owner.method(name, values);
      if (name.startsWith("_") || ["AddSessionInfo", "MarkRuntimeReady", "NotifyActionHandlerReady"].includes(name)) return undefined;
      assert(owner[name], `the host has no method ${name}`);
      return owner[name](...values);
    }
    function objectAt(id) {
      const { ObjectPathType: type, Name, ParentObjectPathId, ArgumentInfo } = ObjectPaths[id];
      if (!made.has(id)) {
        const owner = ParentObjectPathId ? objectAt(ParentObjectPathId) : undefined;
        const ways = {
          3: () => invoke(owner, Name, given(ArgumentInfo)),
          4: () => (owner.property ? owner.property(Name) : owner[Name]),
          5: () => owner.GetItem(...given(ArgumentInfo)),
          6: () => host.kept[Name],
          7: () => null,
        };
        made.set(id, (ways[type] ?? (() => workbook))());
      }
      return made.get(id);
    }
    const loaded = (object, names) => {
      if (!object) return null;
      if (object.Items) return { _Items: object.Items.map((item) => ({ Id: item.Id, Name: item.Name })) };
      const own = names.map((name) => name[0].toUpperCase() + name.slice(1));
      return Object.fromEntries(own.map((name) => [name, object[name]]));
    };
    const setAll = (object, name, value) => {
      if (object.set) return object.set(name, value);
      assert(name in object, `the host has no property ${name}`);
      object[name] = value;
    };
    return Actions.flatMap(({ Id, ActionType, Name, ObjectPathId, ArgumentInfo, QueryInfo }) => {
      if (ActionType === 5) return [{ ActionId: Id, Value: null }];
      const object = objectAt(ObjectPathId);
      const ways = {
        // A range is kept, as it is in Excel, so that a later batch finds the same one.
        1: () => (object instanceof Range ? { _ReferenceId: String((host.kept ??= []).push(object) - 1) } : object && {}),
        2: () => loaded(object, QueryInfo.Select ?? []),
        3: () => void invoke(object, Name, given(ArgumentInfo)),
        4: () => void setAll(object, Name, given(ArgumentInfo)[0]),
      };
      const Value = ways[ActionType]();
      return Value === undefined ? [] : [{ ActionId: Id, Value }];
    });
  }

  const matrix = { excelapi: 1.12, customfunctions: 1.7, customfunctionsruntime: 1.3, sharedruntime: 1.1, richapiruntime: 1.1 };
  const context = {
    GetAppType: () => 1,
    GetSolutionRef: () => "esgkit",
    GetAppVersionMajor: () => 16,
    GetAppVersionMinor: () => 1,
    GetAppUILocale: () => "en-US",
    GetAppDataLocale: () => "en-US",
    GetDocUrl: () => "",
    GetAppCapabilities: () => 0,
    GetActivationMode: () => 0,
    GetControlIntegrationLevel: () => 1,
    GetSupportedMatrix: () => JSON.stringify(matrix),
    GetSettings: () => ({ Read: (keys, values) => [keys, values] }),
  };
  Object.defineProperty(window, "external", {
    value: {
      GetHostInfo: () => "Excel$Win32$16.01$en-US$$$disableLogging$3",
      GetContext: () => context,
      RegisterEvent(id, _, handler, done) {
        if (id === 33) handlers.push(handler);
        done(wrapped([0]));
      },
      Execute(id, parameters, done) {
        let body;
        try {
          const batch = id === 93 ? JSON.parse(parameters[0][4]) : { Actions: [] };
          const TraceIds = batch.Actions.filter(({ ActionType }) => ActionType === 5).map(({ Id }) => Id);
          body = JSON.stringify({ Results: run(batch), TraceIds });
        } catch (error) {
          (host.faults ??= []).push(error.message);
          body = JSON.stringify({ Error: { Code: "GeneralException", Message: error.message } });
        }
        setTimeout(() => done(wrapped([0, wrapped([200, [], body])])));
      },
    },
  });
  const send = (...entry) => handlers.at(-1)(33, wrapped([entry]));
  const event = (type, message) => handlers.forEach((handler) => handler(33, wrapped([[65536, type, "Workbook", JSON.stringify(message)]])));

  selected = new Sheet("Sheet1").GetRange("A1");
  Object.assign(host, {
    isListening: () => handlers.length > 0,
    put: (address, rows) => void (rangeAt(address).GetResizedRange(rows.length - 1, rows[0].length - 1).Formulas = rows),
    get: (address) => rangeAt(address).Formulas,
    cellsOf: (name) => [...sheetNamed(name).cells].map(([key, cell]) => [...key.split(",").map(Number), cell.formula ?? cell.value]),
    select(address) {
      selected = rangeAt(address);
      event(14, { address, worksheetId: selected.sheet.Id });
    },
    insertRow() {
      const [sheet] = host.sheets;
      const below = (key) => key.replace(/^\d+/, (row) => Number(row) + 1);
      sheet.cells = new Map([...sheet.cells].map(([key, cell]) => [below(key), { ...cell, parent: undefined, spill: undefined }]));
    },
    announceInsertion: () => event(10, { address: "1:1", changeType: "RowInserted", worksheetId: "Sheet1", source: "Local" }),
    // An argument is a value, rows, or {address}. As some versions of Excel do, the host passes a blank cell as 0.
    call(name, values, address = "Sheet1!Z1") {
      const id = (host.lastId = ++calls);
      const passed = (cell) => (cell?.isError ? { type: "CustomFunctionError", code: cell.value } : (cell?.value ?? 0));
      const wasUnreadable = host.isUnreadable;
      host.isUnreadable = false;
      const given = values.map((own) => own?.rows ?? (own?.address ? rangeAt(own.address).each(passed) : own === null || Array.isArray(own) ? own : [[own]]));
      rangeAt(address).Formulas = [[`=${name}()`]];
      host.isUnreadable = wasUnreadable;
      const message = [id, name, given, address, 5, values.map((own) => own?.address ?? "")];
      return new Promise((resolve) => {
        pending.set(id, { address, resolve });
        send(1, 1000, "", JSON.stringify(message));
      });
    },
    cancel: (invocationId) => send(1, 1001, "", JSON.stringify({ invocationId })),
  });
})();
