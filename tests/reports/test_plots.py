"""The plots put their marks where the figures say."""

import re
from datetime import datetime, timedelta

import pytest
from lxml import html

from sedd.exporters.html.plots.svg import Line, Point, xy_chart
from synthetic import Fault, deliverable
from tests.reports.pages import parsed, text, written


def start(path):
    return tuple(map(float, re.match(r"M([\d.]+) ([\d.]+)", path.get("d")).groups()))


def span(band):
    return start(band)[0], float(re.search(r"H([\d.]+)", band.get("d"))[1])


def chart(page, title):
    [found] = page.xpath("//svg[starts-with(@aria-label, $title)]", title=title)
    return found


def test_recoveries_stand_in_proportion_to_their_limits(faulty_pages):
    plot = chart(parsed(faulty_pages / "nfg.html"), "Surrogates")
    [(at_70, at_130)] = map(span, plot.find_class("band"))

    def recoveries(shape):
        return sorted(
            round(70 + 60 * (start(each)[0] - at_70) / (at_130 - at_70)) for each in plot.find_class(shape)
        )

    assert recoveries("cross") == [5, 150]
    assert recoveries("dot") == [100]


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    faults = [
        Fault("ical_rsd", analyte="Pyrene"),
        Fault("standard_area_low", "S2"),
        Fault("holding_time", "S1"),
    ]
    made = deliverable("8270E", "2b", "soil", samples=2, analytes=["Phenol", "Pyrene"], faults=faults)
    return parsed(written(tmp_path_factory.mktemp("plots"), made.to_bytes()) / "nfg.html")


def test_the_curve_that_failed_comes_first(page):
    first = page.find_class("multiples")[0][0]
    assert text(first).startswith("Pyrene has a finding")
    assert len(first.find_class("dot")) == 5


def test_a_low_area_lies_under_its_limit(page):
    plot = chart(page, "Internal standard areas")
    [cross] = plot.find_class("cross")
    assert start(cross)[1] > max(start(line)[1] for line in plot.find_class("limit"))
    assert "in S2" in text(plot.getparent().find("figcaption"))


def test_a_late_sample_lies_beyond_the_time_allowed(page):
    plot = chart(page, "Holding times")
    [cross] = plot.find_class("cross")
    assert start(cross)[0] > span(plot.find_class("band")[0])[1]


def test_the_run_sequence_has_its_samples_within_their_window(page):
    plot = chart(page, "Run sequence")
    opens, closes = span(plot.find_class("band")[0])
    assert {"S1", "S2"} <= set(plot.xpath(".//title/text()"))
    assert plot.find_class("triangle")
    assert all(opens < start(dot)[0] < closes for dot in plot.find_class("dot"))


@pytest.mark.parametrize("values", [[], [0], [5, 5], [1e300, -1e300], [1e-300, 2e-300], [1e15, 1e15 + 1]])
def test_any_values_can_be_drawn(values):
    places = [(value, value) for value in values]
    drawn = html.fromstring(xy_chart("<t>", [Point(*each) for each in places], [Line(places)], "x", "y"))
    assert drawn.get("aria-label") == "<t>"
    assert all(0 <= x <= 720 and 0 <= y <= 190 for x, y in map(start, drawn.xpath(".//path")))


def test_an_injection_after_its_window_is_marked(tmp_path):
    made = deliverable("OLM03.2", "2b", "water", samples=2, analytes=3)
    run = made.sample("S2").find("Analysis")
    form = "%m%d%YT%H:%M:%S"
    run["AnalyzedDate"] = (datetime.strptime(run["AnalyzedDate"], form) + timedelta(hours=12)).strftime(form)
    plot = chart(parsed(written(tmp_path, made.to_bytes()) / "nfg.html"), "Run sequence")
    [cross] = plot.find_class("cross")
    assert text(cross.getparent()) == "S2"
    assert start(cross)[0] > span(plot.find_class("band")[-1])[1]
