"""Runs VBA in pyOpenVBA, with each `Declare` routed to the real library by the types that the `Declare` gives."""

import ctypes
from decimal import Decimal

from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.apps.excel._model import Workbook
from pyopenvba.interpreter import _ast, _preprocess, _runtime, _values

C_TYPES = {
    "Byte": ctypes.c_uint8,
    "Integer": ctypes.c_int16,
    "Long": ctypes.c_int32,
    "LongLong": ctypes.c_int64,
    "Currency": ctypes.c_int64,
    "Double": ctypes.c_double,
}


def to_c(value, declared):
    value = _values.coerce(value, declared)
    return int(Decimal(value) * 10000) if declared == "Currency" else value


class Office:
    """One of the two builds of Office. Pointers are 64 bits wide in both, since the library is this system's."""

    def __init__(self, library, bits, monkeypatch):
        self.native = ctypes.CDLL(library.native._name)
        self.loaded_paths = []
        self.can_load = lambda path: True
        self.environment = {"LOCALAPPDATA": "C:\\Local", "APPDATA": "C:\\Roaming"}
        self.is_1904 = False
        self.most_rows = None
        self.live_objects = set()
        self.app = ExcelApplication()
        self.app.add_workbook()
        monkeypatch.setitem(_preprocess.DEFAULT_CONSTANTS, "Win64", bits == 64)
        call_name = _runtime.Interpreter._call_name

        def route(interpreter, callee, arguments, frame, **settings):
            if callee.name.lower().rstrip("$") == "environ":
                return self.environment.get(interpreter.evaluate(arguments[0].value, frame), "")
            for module in interpreter.modules.values():
                if declare := module.declares.get(callee.name.lower()):
                    return self.call(interpreter, declare, [argument.value for argument in arguments], frame)
            return call_name(interpreter, callee, arguments, frame, **settings)

        monkeypatch.setattr(_runtime.Interpreter, "_call_name", route)
        get = Workbook.vba_get

        def with_date_system(book, name, *rest, **settings):
            return self.is_1904 if name.lower() == "date1904" else get(book, name, *rest, **settings)

        monkeypatch.setattr(Workbook, "vba_get", with_date_system)

    def save_in(self, folder):
        self.app.sheet(1).sheet.book.path = str(folder)

    def add_module(self, path):
        # The interpreter lacks LongPtr, which on this system is LongLong, and functions whose type is an array.
        source = path.read_text().replace("LongPtr", "LongLong").replace(") As Byte()", ") As Variant")
        self.app.add_module(source, name=path.stem).initialise()

    def run(self, body):
        """The value that these statements leave in `answer`."""
        name = f"Test{len(self.app.interpreter.modules)}"
        self.app.add_module(f"Function Run{name}()\nDim answer\n{body}\nRun{name} = answer\nEnd Function\n", name=name)
        result = self.app.interpreter.modules[name.lower()]
        return self.app.interpreter.call_named(f"Run{name}", [], {}, result)

    def referent(self, interpreter, expression, frame, declared):
        """What a ByRef argument points at: the values from there on, and how to store them again."""
        if isinstance(expression, _ast.Index):
            array = interpreter.evaluate(expression.target, frame)
            assert array.element_type == declared, "ByRef argument type mismatch"
            start = array.offset([interpreter.evaluate(index.value, frame) for index in expression.args])

            def store(values):
                array.items[start:] = [_values.coerce(value, declared) for value in values]

            return array.items[start:], store
        slot = interpreter.lookup(expression.name, frame, want_slot=True)
        assert slot.declared == declared, "ByRef argument type mismatch"
        return [slot.get()], lambda values: slot.set(values[0])

    def call(self, interpreter, declare, expressions, frame):
        arguments, buffers = [], []
        for parameter, expression in zip(declare.params, expressions, strict=True):
            c_type = C_TYPES[parameter.declared]
            if parameter.by_val:
                arguments.append(c_type(to_c(interpreter.evaluate(expression, frame), parameter.declared)))
            else:
                values, store = self.referent(interpreter, expression, frame, parameter.declared)
                arguments.append((c_type * len(values))(*values))
                buffers.append((arguments[-1], store))
        if declare.name == "LoadLibraryW":
            self.loaded_paths.append(bytes(arguments[0]).decode("utf-16-le").removesuffix("\0"))
            return _values.coerce(int(self.can_load(self.loaded_paths[-1])), declare.returns)
        assert self.loaded_paths[-1].endswith("\\" + declare.library), "the DLL must be loaded before it is called"
        function = getattr(self.native, declare.alias.removeprefix("vba_"))
        function.restype = C_TYPES[declare.returns] if declare.is_function else None
        result = function(*arguments)
        if declare.name == "esg_table_shape" and self.most_rows:
            arguments[1][0] = min(arguments[1][0], self.most_rows)
        for buffer, store in buffers:
            store(list(buffer))
        if declare.name.endswith("_free"):
            self.live_objects.discard(arguments[0].value)
        elif declare.name in ("esg_table_new", "esg_model_new", "esg_call") and result == 0:
            self.live_objects.add(arguments[-1][0])
        return _values.coerce(result, declare.returns) if declare.is_function else _values.EMPTY


def rows(value):
    """A wrapper's result as the binding would give it."""

    def cell(item):
        if isinstance(item, _values.VBAErrorValue):
            return float("nan")
        return None if item is _values.EMPTY else item

    if not isinstance(value, _values.VBAArray):
        return [[cell(value)]]
    (top, bottom), (left, right) = value.bounds
    assert top == left == 1
    return [[cell(value.get([i, j])) for j in range(1, right + 1)] for i in range(1, bottom + 1)]
