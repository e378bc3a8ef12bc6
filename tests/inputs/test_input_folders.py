"""Templates, kinds by name, the user's own places, and surveys."""

import polars as pl
import pytest

from models_py.cli import main
from models_py.errors import LexisError
from models_py.sources.inputs import check_inputs, land_inputs, latest_year, survey_files
from models_py.sources.inputs.kinds import KIND_NAMES
from models_py.sources.inputs.templates import templates
from models_py.warehouse.files import list_files
from models_py.warehouse.options import Options

BIRTHS = "location,year,age,births\nKEN,2019,15-19,151204\n"
SURVEY = "caseid,v008,v011,b3_01,b4_01,b5_01,b7_01\n1,1375,1020,1310,2,0,14\n"


def files_of(folder):
    return list_files(Options.of({"dataset": "none", "inputs": folder}).frame())


def test_init_writes_every_kind_and_overwrites_nothing(check, tmp_path):
    (tmp_path / "births.csv").write_text(BIRTHS)
    assert main(["init", str(tmp_path)]) == 0
    assert {path.stem for path in tmp_path.rglob("*.csv")} == set(KIND_NAMES)
    assert (tmp_path / "births.csv").read_text() == BIRTHS
    assert check_inputs(tmp_path, "none") == []


def test_blank_templates_are_no_data(tmp_path):
    main(["init", str(tmp_path)])
    assert check_inputs(tmp_path, "world") == []
    with pytest.raises(LexisError, match="holds no births"):
        check_inputs(tmp_path, "none")


@pytest.mark.parametrize("template", [t for t in templates() if t.suffix == ".csv"], ids=str)
def test_a_templates_examples_are_valid(check, template):
    lines = template.read_text().splitlines()
    examples = [line.removeprefix("# For example: ") for line in lines if "For example" in line]
    found = check(template.name, "\n".join([*lines, *examples]))
    assert len(found.rows) >= len(examples) > 0
    assert "warning" not in found.messages


def test_the_kind_flag_stands_in_for_the_name(check):
    assert "--kind" in check("table.csv", BIRTHS).errors[0]
    assert check("table.csv", BIRTHS, "--kind", "births").pick("births") == [("151204",)]
    assert "must be one of" in check("table.csv", BIRTHS, "--kind", "goats").messages


def test_files_that_are_not_data_are_passed_over(check):
    others = dict.fromkeys(["README.txt", "~$births.xlsx", "_old/births.csv", "report.pdf"], "x")
    found = check({"births.csv": BIRTHS} | others)
    assert len(found.rows) == 1
    assert "report.pdf: not a table" in found.messages


def test_declared_places_get_parents_and_levels(check):
    declared = "code,name,parent\nD1,Kibra,Nairobi\nKEN-30,Nairobi,Kenya\nXXA,Atlantis,\n"
    assert check("locations.csv", declared).pick("location_code", "parent_code", "level") == [
        ("D1", "KEN-30", "5"),
        ("KEN-30", "KEN", "4"),
        ("XXA", "GLOBAL", "3"),
    ]
    assert check("births.csv", BIRTHS.replace("KEN", "kibra")).pick("location_code") == [("D1",)]


def test_quotes_and_braces_land_as_text(tmp_path):
    folder, name = tmp_path / "it's {{ here }} [1]", "O'Hara {% x %}; --"
    folder.mkdir()
    (folder / "locations.csv").write_text(f"code,name\nXXA,{name}\n")
    (folder / "births '{{a}}'.csv").write_text(BIRTHS.replace("KEN", name) + "Source: me\n")
    rows = land_inputs(files_of(folder))
    assert rows.filter(kind="locations")["location_name"].to_list() == [name]
    births = rows.filter(kind="births").select("location_code", "file", "file_row")
    assert births.rows() == [("XXA", "births '{{a}}'.csv", 2)]
    assert "row 3: skipped" in rows.filter(kind="note")["note"].item()
    assert rows["checksum"].str.len_chars().to_list() == [64] * 3


def test_surveys_are_placed_by_list_or_by_name(check, tmp_path):
    found = check(
        {
            "survey_UGA_2014.csv": "Women's recode, 2014\n\n" + SURVEY,
            "KEIR72FL.csv": SURVEY.replace("v008", "asked"),
            "survey_list.csv": "file,location,source\nkeir72fl.csv,Kenya,DHS 2014\n",
            "survey_columns.csv": "file,field,column\nKE*,interview_date,Asked\n",
        }
    )
    assert found.status == 0, found.messages
    assert [(s.location_code, s.source, s.columns) for s in survey_files(files_of(tmp_path))] == [
        ("KEN", "DHS 2014", {"interview_date": "asked"}),
        ("UGA", "survey_UGA_2014", {}),
    ]
    assert latest_year(tmp_path) == 2014


def test_an_unplaced_survey_is_of_the_folders_only_place(check, tmp_path):
    assert "place is not known" in check({"survey.csv": SURVEY}).errors[0]
    assert "taken to be of KEN" in check({"births.csv": BIRTHS}).messages
    assert survey_files(files_of(tmp_path))[0].location_code == "KEN"


def test_a_surveys_rates_were_collected_in_its_last_year(tmp_path):
    rows = "".join(f"KEN,{year},tfr,4,DHS,birth_history\n" for year in (2002, 2012))
    (tmp_path / "rates.csv").write_text("location,year,measure,value,source,source_type\n" + rows)
    landed = land_inputs(files_of(tmp_path)).filter(pl.col("kind") == "rates")
    assert landed["collected_year"].to_list() == [2012, 2012]
