"""Parsers of single cells. Each returns a value or raises `CellError`."""
