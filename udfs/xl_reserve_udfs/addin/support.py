"""The workbooks behind the Help and Self-test buttons."""

from xl_reserve_udfs.templates import Template

SUPPORT = {
    "help": Template("Reserving help", "A short guide, and the function reference.", "guide", "xl_reserve_udfs.addin"),
    "self-test": Template(
        "Self-test", "The installation, and formulas with known answers.", "self_test", "xl_reserve_udfs.addin"
    ),
}
