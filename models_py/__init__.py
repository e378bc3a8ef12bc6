"""Lexis: a demographic warehouse."""
