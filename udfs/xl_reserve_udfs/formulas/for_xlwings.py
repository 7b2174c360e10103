"""The functions that xlwings calls, made from the registry."""

import inspect
from collections.abc import Callable
from typing import Any

from xl_reserve_udfs.declaring.function import CATEGORY, Function
from xl_reserve_udfs.formulas.calls import answer
from xl_reserve_udfs.formulas.show import Answer


def registered(function: Function) -> Callable[..., Answer]:
    import xlwings

    signature = inspect.Signature(
        [
            inspect.Parameter(
                argument.name,
                inspect.Parameter.POSITIONAL_OR_KEYWORD,
                default=inspect.Parameter.empty if argument in function.required else None,
            )
            for argument in function.arguments
        ]
    )

    names = list(signature.parameters)

    def call(*args: Any, **kwargs: Any) -> Answer:
        by_position = not kwargs and len(function.required) <= len(args) <= len(names)  # As Excel calls.
        return answer(function, dict(zip(names, args)) if by_position else signature.bind(*args, **kwargs).arguments)

    udf: Any = call
    udf.__name__ = udf.__qualname__ = function.name
    udf.__module__, udf.__doc__, udf.__signature__ = "xl_reserve_udfs", function.help, signature
    udf.__annotations__ = {}  # xlwings would take type hints for converters.
    for argument in function.arguments:
        # Without err_to_str, xlwings hands over an error cell as a blank.
        udf = xlwings.arg(argument.name, doc=argument.help, ndim=2, err_to_str=True)(udf)
        if hasattr(udf, "__xlfunc__"):  # Only on Windows, where xlwings' Import Functions writes VBA from it.
            udf.__xlfunc__["argmap"][argument.name]["name"] = argument.vba_name
    # This decorator must come last, as the others reset what it records.
    return xlwings.func(category=CATEGORY, call_in_wizard=not function.simulates)(udf)
