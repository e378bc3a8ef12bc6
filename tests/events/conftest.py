"""Small invented places for the tests of HIV, shocks and excess deaths."""

import numpy as np
import polars as pl
import pytest

from models_py.stats.grids import from_grid


class Invented:
    @staticmethod
    def locations(*codes):
        """Countries of one region; a code such as A.1 is a province of A."""
        rows = [
            (code, 3 + code.count("."), code.rpartition(".")[0] or "R", "R", "S", True)
            for code in codes
        ]
        names = "location_code level parent_code region_code super_region_code is_estimated"
        return pl.DataFrame(rows, names.split(), orient="row")

    @staticmethod
    def population(sizes, years):
        """Populations that never change, and thin out by 2.5% a year of age."""
        ages = np.arange(96)
        shares = np.exp(-0.025 * ages) / np.exp(-0.025 * ages).sum() / 2
        axes = {"location_code": list(sizes), "year": years, "sex": ["female", "male"], "age": ages}
        return from_grid(
            axes, population=np.array(list(sizes.values()))[:, None, None, None] * shares
        )

    @staticmethod
    def hyperparameters(*rows):
        schema = {"model": str, "location_code": str, "parameter": str, "value": float}
        return pl.DataFrame(list(rows), schema, orient="row")

    @staticmethod
    def deaths(rates, population, rate="rate"):
        """The rates' rows with the deaths that they give."""
        age = pl.col("age")
        group = pl.when(age < 5).then(age.clip(0, 1)).otherwise(age // 5 * 5).alias("age_start")
        keys = ["location_code", "year", "sex", "age_start"]
        people = population.with_columns(group).group_by(keys).agg(pl.col("population").sum())
        return rates.join(people, keys).with_columns(deaths=pl.col(rate) * pl.col("population"))


@pytest.fixture(scope="session")
def invented():
    return Invented
