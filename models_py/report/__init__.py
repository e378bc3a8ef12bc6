"""A warehouse's results as a static site that works offline."""

from models_py.report.site import write_report

__all__ = ["write_report"]
