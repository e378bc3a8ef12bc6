"""Building, publishing and exporting the warehouse, and what dbt's Python models call."""

from models_py.warehouse.options import run_settings
from models_py.warehouse.parts import read_part, stack_parts

__all__ = ["read_part", "run_settings", "stack_parts"]
