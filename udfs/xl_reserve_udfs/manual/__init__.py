"""The help in a cell and the function reference, both made from the catalogue."""
