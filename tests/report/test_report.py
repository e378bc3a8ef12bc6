"""The report, opened from its folder in headless Chromium."""

import csv
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

from models_py.cli import main
from models_py.report.borders import borders
from models_py.report.site import page_name
from models_py.sources.places import hierarchy
from tests.builds import AWKWARD_NAME

FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",  # a page that needs the network fails
)


def write(database, folder):
    assert main(["report", "--database", str(database), "--out", str(folder)]) == 0
    return folder


@pytest.fixture(scope="module")
def site(example_path, tmp_path_factory):
    return write(example_path, tmp_path_factory.mktemp("report"))


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs chromium and chromedriver on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in FLAGS:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as session:
        yield session


def visit(browser, page, width=1280):
    metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get(page.as_uri())
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []


def traces(browser, chart):
    return browser.execute_script("return document.getElementById(arguments[0]).data", chart)


def test_every_page_says_that_the_data_are_simulated(site, example):
    pages = list(site.rglob("*.html"))
    assert len(pages) == 2 + len(example.sql("from locations where has_estimates"))
    assert all("Simulated data." in page.read_text(encoding="utf-8") for page in pages)


def test_a_location_s_charts_and_download_hold_the_warehouse_s_figures(site, browser, example):
    visit(browser, site / "locations" / "XFE.html")
    query = "from indicators where location_code = 'XFE' and measure = 'tfr' order by year"
    tfr = example.sql(query).pl()["mean"].to_list()
    assert traces(browser, "tfr")[-1]["y"] == pytest.approx(tfr, rel=1e-4)
    assert browser.find_elements(By.CSS_SELECTOR, "figure[hidden]") == []
    for chart in ("tfr", "asfr", "5q0", "45q15", "pyramid"):
        assert any(
            trace.get("mode") == "markers" and trace["x"] for trace in traces(browser, chart)
        ), chart
    with (site / "locations" / "XFE.csv").open(encoding="utf-8") as file:
        rows = [
            r for r in csv.DictReader(file) if (r["measure"], r["scenario"]) == ("tfr", "estimate")
        ]
    assert [float(row["mean"]) for row in rows] == tfr


def test_the_slider_moves_the_pyramid(site, browser, example):
    visit(browser, site / "locations" / "XAL.html")
    browser.find_element(By.ID, "pyramid-year").send_keys(Keys.HOME)
    [(persons,)] = example.sql(
        "select sum(mean) from population"
        " where location_code = 'XAL' and year = 1950 and sex = 'both'"
    ).fetchall()
    bars = [trace for trace in traces(browser, "pyramid") if trace.get("type") == "bar"]
    assert sum(abs(x) for bar in bars for x in bar["x"]) == pytest.approx(persons, rel=1e-5)


def test_the_table_sorts_and_the_search_leads_to_a_page(site, browser):
    visit(browser, site / "index.html")
    browser.find_element(By.XPATH, "//button[text()='TFR']").click()
    cells = browser.find_elements(By.CSS_SELECTOR, "#locations td:nth-child(4)")
    values = [float(cell.get_attribute("data-value")) for cell in cells]
    assert len(values) > 12
    assert values == sorted(values)
    browser.find_element(By.ID, "search").send_keys("cote d", Keys.ENTER)
    WebDriverWait(browser, 30).until(lambda session: "Côte d'Esmarra" in session.title)


@pytest.mark.parametrize(
    "page", ["index.html", "validation.html", "locations/GLOBAL.html", "locations/XJO.html"]
)
def test_pages_fit_a_phone(site, browser, page):
    visit(browser, site / page, width=375)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 375


def test_a_place_s_name_stays_text(small_path, browser, tmp_path):
    write(small_path, tmp_path)
    visit(browser, tmp_path / "index.html")
    assert browser.find_element(By.CSS_SELECTOR, "#locations a").text == AWKWARD_NAME
    assert browser.title == "Overview · Lexis"
    visit(browser, tmp_path / "locations" / "XAL.html")
    assert browser.find_element(By.TAG_NAME, "h1").text == AWKWARD_NAME


def test_codes_give_distinct_harmless_file_names():
    names = [page_name(code) for code in ("KEN", "ken", "../KEN", "a/b", "a_b")]
    assert len({name.lower() for name in names}) == 5
    assert not any("/" in name or "." in name for name in names)


def test_the_map_has_every_country():
    drawn = {territory["code"] for territory in borders()["territories"] if territory["shapes"]}
    assert set(hierarchy().filter(level=3)["location_code"]) <= drawn


def test_a_folder_of_other_files_is_left_alone(small_path, tmp_path, capsys):
    (tmp_path / "index.html").write_text("my home page")
    assert main(["report", "--database", str(small_path), "--out", str(tmp_path)]) == 1
    assert "holds other files" in capsys.readouterr().err
    assert (tmp_path / "index.html").read_text() == "my home page"
