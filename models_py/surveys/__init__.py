"""Rates from survey microdata and summary birth histories: frames in, frames out."""

from models_py.surveys.estimate import estimate_surveys

__all__ = ["estimate_surveys"]
