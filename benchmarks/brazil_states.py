"""Write Brazil's states as input files, to run subnational estimation on real data.

    python benchmarks/brazil_states.py SOURCE_FOLDER INPUTS_FOLDER
    lexis build --dataset world --inputs INPUTS_FOLDER --locations BRA

The source is data_Brazil_p1.txt to p3.txt of Riffe, Lima and Queiroz's AdultCoverage: IBGE's
censuses of 1980 to 2010 by mesoregion, and DATASUS's mean yearly deaths between them.
"""

import argparse
from itertools import pairwise
from pathlib import Path

import polars as pl

CENSUS_DATES = {1980: "1980-09-01", 1991: "1991-09-01", 2000: "2000-08-01", 2010: "2010-08-01"}
# A state's IBGE code starts with that of its region.
REGIONS = {1: "North", 2: "Northeast", 3: "Southeast", 4: "South", 5: "Central-West"}
STATES = {
    11: "Rondônia", 12: "Acre", 13: "Amazonas", 14: "Roraima", 15: "Pará", 16: "Amapá",
    17: "Tocantins", 21: "Maranhão", 22: "Piauí", 23: "Ceará", 24: "Rio Grande do Norte",
    25: "Paraíba", 26: "Pernambuco", 27: "Alagoas", 28: "Sergipe", 29: "Bahia",
    31: "Minas Gerais", 32: "Espírito Santo", 33: "Rio de Janeiro", 35: "São Paulo",
    41: "Paraná", 42: "Santa Catarina", 43: "Rio Grande do Sul", 50: "Mato Grosso do Sul",
    51: "Mato Grosso", 52: "Goiás", 53: "Distrito Federal",
}  # fmt: skip


def read_units(folder: Path) -> pl.DataFrame:
    """The mesoregions summed to states and to regions, with ages as labels."""
    areas = pl.concat(
        pl.read_csv(folder / f"data_Brazil_p{period}.txt", separator="\t", infer_schema_length=None)
        for period in (1, 2, 3)
    )
    ages = sorted(set(areas["age"]))
    labels = [f"{start}-{end - 1}" for start, end in pairwise(ages)] + [f"{ages[-1]}+"]
    units = pl.concat(
        areas.with_columns(location=pl.format("BRA-{}", pl.col("cod") // size))
        for size in (100, 1000)
    )
    return (
        units.group_by("location", "year1", "year2", "sex", "age")
        .agg(pl.col("pop1", "pop2", "death").sum())
        .sort("location", "year1", "sex", "age")
        .with_columns(
            pl.col("age").replace_strict(ages, labels),
            pl.col("sex").replace_strict({"f": "female", "m": "male"}),
        )
    )


def write_inputs(units: pl.DataFrame, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    places = [(f"BRA-{code}", f"{name} Brazil", "BRA") for code, name in REGIONS.items()]
    places += [(f"BRA-{code}", name, f"BRA-{code // 10}") for code, name in STATES.items()]
    locations = pl.DataFrame(places, schema=["code", "name", "parent"], orient="row")
    locations.write_csv(folder / "locations.csv")

    def census(rows: pl.DataFrame, end: int) -> pl.DataFrame:
        date = pl.col(f"year{end}").replace_strict(CENSUS_DATES).alias("date")
        return rows.select("location", date, "sex", "age", population=f"pop{end}")

    last_period = units.filter(pl.col("year2") == max(CENSUS_DATES))
    pl.concat([census(units, 1), census(last_period, 2)]).write_csv(folder / "census.csv")
    # A period's mean stands for its middle year.
    middle = ((pl.col("year1") + pl.col("year2")) // 2).alias("year")
    deaths = units.select("location", middle, "sex", "age", deaths="death", unit=pl.lit("persons"))
    deaths.write_csv(folder / "deaths.csv")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("source", type=Path)
    parser.add_argument("inputs", type=Path)
    arguments = parser.parse_args()
    write_inputs(read_units(arguments.source), arguments.inputs)
