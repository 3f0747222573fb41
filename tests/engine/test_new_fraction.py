"""A fraction that needs no new measurement is added as data, here to a copy of the package."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sedd
from sedd import engine
from tests.build import analysis, document, result, sample, surrogate

LATE = """table = "Herbicide guideline, Table 1"
title = "Holding times"
check = "holding_time"
limit = [{ figure = "days", when = ["to_preparation"], high = "5" }]
row = [{ band = "late", criterion = "Held too long", detect = "NJ", nondetect = "R" }]
"""
LABELS = """table = "PFAS guideline, Table 2"
title = "Labeled standards"
check = "surrogate"
row = [
    { band = "high", criterion = "Recovery over the limit", detect = "J-" },
    { band = "missing", criterion = "A label is not reported", detect = "R" },
    { band = "not_reanalyzed", criterion = "No second analysis" },
]
"""
FILES = {
    "actions/herbicides/fraction.toml": """order = 20
technique = "other"
traits = ["late_by_multiple"]
checks = ["sample_qc.holding_time", "sample_qc.percent_solids"]
""",
    "actions/herbicides/01-holding-time.toml": LATE,
    "actions/herbicides/02-solids.toml": 'borrows = "semivolatiles/13-percent-solids.toml"',
    "actions/herbicides/03-surrogate.toml": 'borrows = "general/03-surrogate.toml"',
    "criteria/methods/9991.toml": 'name = "9991"\ntitle = "Herbicides"\nfraction = "herbicides"',
    "actions/fluorinated/fraction.toml": """order = 21
technique = "isotope dilution"
compounds = "9992"
traits = []
checks = ["isotope_dilution.labeled_standards"]
""",
    "actions/fluorinated/01-labels.toml": LABELS,
    "criteria/compounds/9992.toml": """[native]
PFOA = { against = ["13C8-PFOA"] }
PFOS = { against = ["13C8-PFOS"] }
[labeled]
13C8-PFOA = {}
13C8-PFOS = {}
""",
    "criteria/methods/9992.toml": """name = "9992"
title = "PFAS"
fraction = "fluorinated"
requires = ["surrogate"]
association = [
    { kind = "surrogate", standards = ["13C8-PFOA"], targets = ["PFOA"], citation = "Table 10" },
    { kind = "surrogate", standards = ["13C8-PFOS"], targets = ["PFOS"], citation = "Table 10" },
]
""",
}
REVIEW = """import json, sys, sedd
reviews = [sedd.review(path) for path in sys.argv[1:]]
rows = [row for r in reviews for row in r.results.to_dicts()]
print(json.dumps({
    "qualifiers": {"{sample_id} {analyte_id}".format(**row): row["qualifier"] for row in rows},
    "rules": [rule for r in reviews for rule in r.findings["rule"]],
}))
"""


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy")
    beside, skip = Path(engine.__file__).parents[1], shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(sedd.__file__).parent, folder / "sedd", ignore=skip)
    for name in ("engine", "exporters", "schemas"):
        shutil.copytree(beside / name, folder / "sedd" / name, ignore=skip, dirs_exist_ok=True)
    for name, text in FILES.items():
        path = folder / "sedd" / "engine" / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")

    both = result("HIT", "20"), result("MISS")
    herbicides = document(
        "9991",
        sample("timely", *both, analysis(prepared=5, analyzed=6)),
        sample("late", *both, analysis(prepared=6, analyzed=7)),
        sample("lost", *both, analysis(surrogate(5))),
        sample("wet", *both, MatrixID="Soil", solids=5),
    )
    natives = result("PFOA", "20"), result("PFOS", "20")
    labels = surrogate(180, analyte="13C8-PFOA"), surrogate(100, analyte="13C8-PFOS")
    fluorinated = document(
        "9992", sample("well", *natives, analysis(*labels)), sample("bare", *natives, analysis(labels[1]))
    )
    (folder / "1.xml").write_text(herbicides, encoding="utf-8")
    (folder / "2.xml").write_text(fluorinated, encoding="utf-8")
    command, own = [sys.executable, "-c", REVIEW, "1.xml", "2.xml"], os.environ | {"PYTHONPATH": str(folder)}
    done = subprocess.run(command, cwd=folder, env=own, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def verdict(found, name, analytes=("HIT", "MISS")):
    return tuple(found["qualifiers"][f"{name} {analyte}"] for analyte in analytes)


def test_it_qualifies_by_its_own_table(found):
    assert verdict(found, "timely") == ("", "U")
    assert verdict(found, "late") == ("NJ", "R")
    assert "herbicides.holding_time.late" in found["rules"]


def test_it_borrows_a_table(found):
    assert "semivolatiles.percent_solids.very_low" in found["rules"]


def test_it_skips_a_check_that_it_does_not_take(found):
    assert verdict(found, "lost") == ("", "U")
    assert not [rule for rule in found["rules"] if rule.startswith("general.surrogate")]


def test_a_label_of_its_own_list_acts_on_its_native_alone(found):
    assert verdict(found, "well", ("PFOA", "PFOS")) == ("J-", "")
    assert verdict(found, "bare", ("PFOA", "PFOS")) == ("R", "")
