"""What VBA does on Windows, in ctypes: start Python through xlwings' DLL, and call it with real variants."""

import ctypes
import datetime
import decimal
from ctypes import POINTER, byref, c_int, c_long, c_uint, c_ushort, c_void_p

EMPTY, NULL, I4, R8, CY, DATE, BSTR, DISPATCH, ERROR, BOOL, VARIANT = 0, 1, 3, 5, 6, 7, 8, 9, 10, 11, 12
ARRAY, BYREF = 0x2000, 0x4000
EPOCH = datetime.datetime(1899, 12, 30)


class Payload(ctypes.Union):
    _fields_ = (
        ("number", ctypes.c_double),
        ("whole", ctypes.c_int32),
        ("large", ctypes.c_int64),
        ("flag", ctypes.c_int16),
        ("pointer", c_void_p),
    )


class Variant(ctypes.Structure):
    _anonymous_ = ("payload",)
    _fields_ = (("kind", c_ushort), ("reserved", c_ushort * 3), ("payload", Payload), ("record", c_void_p))


class Parameters(ctypes.Structure):
    _fields_ = (("values", POINTER(Variant)), ("names", c_void_p), ("count", c_uint), ("named", c_uint))


class CellError(int):
    """Excel's error of this number, such as 2007 for #DIV/0!."""


def automation(name, result, *arguments):
    return ctypes.WINFUNCTYPE(result, *arguments)((name, ctypes.windll.oleaut32))


def array_of(items, bounds):
    """``items`` maps indices to values, and ``bounds`` has each dimension's count and first index."""
    limits = (c_long * (2 * len(bounds)))(*(each for pair in bounds for each in pair))
    array = automation("SafeArrayCreate", c_void_p, c_ushort, c_uint, c_void_p)(VARIANT, len(bounds), limits)
    put = automation("SafeArrayPutElement", ctypes.HRESULT, c_void_p, c_void_p, c_void_p)
    for place, item in items.items():
        put(array, (c_long * len(place))(*place), byref(to_variant(item)))
    return Variant(kind=ARRAY | VARIANT, pointer=array)


def to_variant(value):
    """A tuple is VBA's Array(), from 0. A list of rows is a range's values, from 1."""
    match value:
        case None:
            return Variant(kind=EMPTY)
        case tuple():
            return array_of({(at,): item for at, item in enumerate(value)}, [(len(value), 0)])
        case list():
            cells = {(i, j): cell for i, row in enumerate(value, 1) for j, cell in enumerate(row, 1)}
            return array_of(cells, [(len(value), 1), (len(value[0]), 1)])
        case str():
            return Variant(kind=BSTR, pointer=automation("SysAllocString", c_void_p, ctypes.c_wchar_p)(value))
        case bool():
            return Variant(kind=BOOL, flag=-value)
        case CellError():
            return Variant(kind=ERROR, whole=0x800A0000 + value - 2**32)
        case decimal.Decimal():
            return Variant(kind=CY, large=int(value * 10000))
        case datetime.date():
            return Variant(kind=DATE, number=value.toordinal() - EPOCH.toordinal())
    return Variant(kind=R8, number=value)


def from_variant(variant):
    if variant.kind & ARRAY:
        return rows_of(variant.pointer)
    readers = {
        EMPTY: lambda: None,
        NULL: lambda: None,
        I4: lambda: variant.whole,
        R8: lambda: variant.number,
        DATE: lambda: (EPOCH + datetime.timedelta(variant.number)).date(),
        BSTR: lambda: ctypes.wstring_at(variant.pointer) if variant.pointer else "",
        BOOL: lambda: bool(variant.flag),
    }
    return readers[variant.kind]()


def rows_of(array):
    def span(dimension):
        ends = c_long(), c_long()
        for name, end in zip(("SafeArrayGetLBound", "SafeArrayGetUBound"), ends):
            automation(name, ctypes.HRESULT, c_void_p, c_uint, c_void_p)(array, dimension, byref(end))
        return range(ends[0].value, ends[1].value + 1)

    get = automation("SafeArrayGetElement", ctypes.HRESULT, c_void_p, c_void_p, c_void_p)

    def cell(*place):
        found = Variant()
        get(array, (c_long * len(place))(*place), byref(found))
        return from_variant(found)

    if automation("SafeArrayGetDim", c_uint, c_void_p)(array) == 1:  # xlwings sends one row so.
        return [[cell(column) for column in span(1)]]
    columns = span(2)
    return [[cell(row, column) for column in columns] for row in span(1)]


class StartError(Exception):
    pass


class Server:
    def __init__(self, dll, command):
        ctypes.windll.ole32.CoInitialize(None)
        self.activate = ctypes.WinDLL(str(dll)).XLPyDLLActivateAuto
        self.command, found = command.encode("mbcs"), Variant()
        if self.activate(byref(found), self.command, 1):
            raise StartError(from_variant(found))
        assert found.kind == DISPATCH
        self.dispatch = found.pointer

    def stop(self):
        self.activate(byref(Variant()), self.command, -1)

    def call(self, function, *arguments):
        return self.invoke("CallUDF", "xl_reserve_udfs", function, arguments)

    def invoke(self, name, *arguments):
        """Arguments go by reference and last first, as VBA passes them. A failure is an OSError."""
        no_interface, number, result = (ctypes.c_byte * 16)(), c_int(), Variant()
        find = self._method(5, c_void_p, c_void_p, c_uint, c_uint, c_void_p)
        find(self.dispatch, no_interface, byref(ctypes.c_wchar_p(name)), 1, 0, byref(number))
        held = [to_variant(each) for each in reversed(arguments)]
        references = [Variant(kind=BYREF | VARIANT, pointer=ctypes.addressof(each)) for each in held]
        parameters = Parameters((Variant * len(held))(*references), None, len(held), 0)
        run = self._method(6, c_int, c_void_p, c_uint, c_ushort, c_void_p, c_void_p, c_void_p, c_void_p)
        run(self.dispatch, number, no_interface, 0, 3, byref(parameters), byref(result), (c_void_p * 8)(), None)
        return from_variant(result)

    def _method(self, slot, *arguments):
        table = ctypes.cast(self.dispatch, POINTER(POINTER(c_void_p))).contents
        return ctypes.WINFUNCTYPE(ctypes.HRESULT, c_void_p, *arguments)(table[slot])
