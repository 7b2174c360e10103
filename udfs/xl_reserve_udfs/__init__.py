"""The worksheet functions, as xlwings calls them: ``from xl_reserve_udfs import XLR_MACK``.

The ``XLR_`` names are the public API; all else is private. Each is made on first use, so that the command
line does not have to import xlwings.
"""

from typing import Any


def __getattr__(name: str) -> Any:
    if name.startswith("XLR_") or name == "__all__":
        from xl_reserve_udfs.catalogue.registry import functions
        from xl_reserve_udfs.formulas.for_xlwings import registered

        if name == "__all__":
            return list(functions())
        if name in functions():
            return globals().setdefault(name, registered(functions()[name]))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __getattr__("__all__")
