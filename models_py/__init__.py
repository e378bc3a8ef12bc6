"""Lexis: a demographic warehouse."""

__version__ = "0.1.0"
