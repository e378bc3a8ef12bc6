"""Errors that are the user's to fix. The command line prints them without a traceback."""

import importlib
from types import ModuleType


class LexisError(Exception):
    """A problem with the options, files or surroundings, with its remedy in the message."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import a module of an optional extra, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise LexisError(
            f"This needs the '{extra}' extra ({module} is missing). "
            f"Install it with: pip install 'lexis-warehouse[{extra}]'"
        ) from error
