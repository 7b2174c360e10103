"""Writes a call of every function with this system's answer, for the Windows job to replay: record.py FILE."""

import pickle
import sys
from pathlib import Path

import xl_reserve_udfs as udfs
from support import example_inputs
from xl_reserve_udfs.catalogue.registry import functions

if __name__ == "__main__":
    cases = {}
    for name, function in functions().items():
        arguments = list(example_inputs(function).values())
        cases[name] = arguments, getattr(udfs, name)(*arguments)
    Path(sys.argv[1]).write_bytes(pickle.dumps(cases))
