"""Running a formula: cells in, one library call, cells out."""
