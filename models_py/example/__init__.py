"""A simulated world: invented countries, their true history, and the files they would publish.

Nothing here uses the estimators' models, so the truth is a fair test of them.
"""

from models_py.example.files import write_example
from models_py.example.truth import example_truth

__all__ = ["example_truth", "write_example"]
