"""The direction of imports."""

import ast

import pytest

from support import ROOT

LAYERS = {
    "xl_reserve": [
        "arrays checks errors frozen keywords notes results tables text version",
        "triangles",
        "development",
        "methods uncertainty",
        "models",
        "diagnostics economics special valuation",
        "reports",
    ],
    "udfs/xl_reserve_udfs": [
        "cells reader cache show",
        "files options settings arguments",
        "registry functions helping",
        "calls registration evaluation reference",
        "template_samples reporting portfolio",
        "templates addin",
        "jobs cli generate __main__",
    ],
}


def imports(path):
    """The first two parts of the name of each module that a file imports."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    modules = [
        f"{node.module}.{name.name}" for node in nodes if isinstance(node, ast.ImportFrom) for name in node.names
    ]
    modules += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    return {tuple(f"{module}.".split(".")[:2]) for module in modules}


def test_the_library_knows_nothing_of_excel_or_the_command_line():
    for path in (ROOT / "xl_reserve").rglob("*.py"):
        assert not {first for first, _ in imports(path)} & {"xl_reserve_udfs", "xlwings", "click", "openpyxl"}, path


@pytest.mark.parametrize("folder", LAYERS)
def test_each_part_imports_only_from_its_own_layer_and_those_before_it(folder):
    package = ROOT / folder
    layer = {name: at for at, names in enumerate(LAYERS[folder]) for name in names.split()}
    for path in package.rglob("*.py"):
        own = path.relative_to(package).parts[0].removesuffix(".py")
        if own != "__init__":
            used = {second for first, second in imports(path) if first == package.name and second in layer}
            assert {name for name in used if layer[name] > layer[own]} == set(), path
