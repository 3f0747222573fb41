"""Writes a deliverable's pages, and reads them back as a person with scripts off would."""

from lxml import html

import sedd
from tests.build import analysis, document, result, sample, spike, surrogate

HOSTILE = '</script><img src=x onerror="window.hacked=1"><!--&amp;{{7*7}}'


def qc(*analytes):
    return [
        sample("MB", *map(result, analytes), kind="Method_Blank"),
        sample("LCS", *(spike(each, 100) for each in analytes), kind="Laboratory_Control_Sample"),
    ]


def faulty(low="LOW", analyte="Phenol"):
    """Semivolatiles Table 7: under 10%, a detect is J- and a non-detect R. Over the limit, J+ and none."""
    names = (analyte, "Pyrene")
    return document(
        "semivolatiles",
        sample(low, analysis(surrogate(5)), result(analyte), result("Pyrene", 120)),
        sample("HIGH", analysis(surrogate(150)), result(analyte), result("Pyrene", 9)),
        sample("SOUND", result(analyte), result("Pyrene", 30), temperature=None),
        *qc(*names),
    )


def written(folder, text, **options):
    folder.mkdir(exist_ok=True)
    (folder / "in.xml").write_bytes(text.encode() if isinstance(text, str) else text)
    sedd.write(sedd.review(folder / "in.xml", **options), folder / "out", formats=["html"])
    return folder / "out"


def parsed(path):
    return html.fromstring(path.read_text(encoding="utf-8"))


def text(element):
    return " ".join(" ".join(element.xpath(".//text()[not(ancestor::script or ancestor::style)]")).split())


def part(page, name):
    return text(page.get_element_by_id(name))


def rows(element):
    return [[text(cell) for cell in row] for row in element.xpath(".//tbody/tr")]


def answer(page):
    return {name: (figure, detail) for name, figure, detail in rows(page.get_element_by_id("answer"))}
