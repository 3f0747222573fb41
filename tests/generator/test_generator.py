import ast
import sys
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from lxml import etree

from synthetic import METHODS, Fault, NotPlantable, Order, build, deliverable, sized, stream

ROOT = Path(__file__).parents[2]


def test_the_generator_imports_only_the_standard_library():
    imported = set()
    for source in (ROOT / "synthetic").rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.split(".")[0])
    assert imported - sys.stdlib_module_names == {"synthetic"}


def test_a_seed_fixes_the_bytes_whether_built_or_streamed(tmp_path):
    order = Order("Pest", samples=3, analytes=4, seed=7)
    assert stream(tmp_path / "streamed.xml", order).read_bytes() == build(order).to_bytes()
    assert deliverable("Pest", samples=3, analytes=4, seed=8).to_bytes() != build(order).to_bytes()


def test_every_cas_number_has_its_check_digit():
    wholes = [deliverable(method, "2b", samples=1, tics=True) for method in METHODS]
    wholes += [deliverable("8270E", "2b", "soil", samples=1, analytes=90)]
    numbers = {node.get("CASRegistryNumber") for made in wholes for node in made.walk()} - {""}
    assert len(numbers) > 200
    for number in numbers:
        *digits, check = (int(digit) for digit in number.replace("-", ""))
        assert sum(place * digit for place, digit in enumerate(reversed(digits), 1)) % 10 == check, number


@pytest.mark.parametrize("stage", ["1", "2a", "2b", "3"])
def test_each_stage_is_valid_against_its_schema(stage):
    schema = etree.XMLSchema(file=str(ROOT / "schemas" / f"sedd-5.2-stage-{stage}.xsd"))
    for method, matrix in [
        ("8260D", "medium_soil"),
        ("8270E", "soil"),
        ("Pest", "leachate"),
        ("8082A", "soil"),
    ]:
        made = deliverable(method, stage, matrix, 2, 3, dilutions=True, field_qc=True, tics=True)
        schema.assertValid(etree.fromstring(made.to_bytes()))


@pytest.mark.parametrize("method", ["8260D", "8270E", "8081B", "8082A"])
def test_each_batch_has_its_qc_and_fits_in_twelve_hours(method):
    made = deliverable(method, "2b", "water", samples=45, analytes=2, dilutions=True, field_qc=True)
    batches, sequences = {}, {}
    for sample in made.find_all("SamplePlusMethod"):
        for batch in {node.get("PreparationBatch") for node in sample.walk()} - {""}:
            batches.setdefault(batch, Counter())[sample["QCType"]] += 1
    for analysis in made.find_all("Analysis"):
        moment = datetime.strptime(analysis["AnalyzedDate"], "%m%d%YT%H:%M:%S")
        sequences.setdefault(analysis.get("AnalysisBatch"), []).append(moment)
    sequences.pop("", None)
    assert sum(types["Field_Sample"] for types in batches.values()) == 45
    for types in batches.values():
        assert types["Field_Sample"] + types["Field_Duplicate"] + types["Field_Blank"] <= 20
        assert types["Method_Blank"] == types["Laboratory_Control_Sample"] == types["Matrix_Spike"] == 1
    assert all(max(moments) - min(moments) < timedelta(hours=12) for moments in sequences.values())


@pytest.mark.parametrize("shape", ["many_analytes", "many_samples"])
def test_an_order_can_be_sized(tmp_path, shape):
    assert stream(tmp_path / "big.xml", sized(5, shape)).stat().st_size == pytest.approx(5e6, rel=0.1)


def test_a_low_surrogate_moves_its_own_area_result_and_recovery_and_nothing_else():
    clean = deliverable(samples=3, analytes=4)
    faulty = deliverable(samples=3, analytes=4, faults=[Fault("surrogate_low", "S2", "Toluene-d8")])
    changed = [new for old, new in zip(clean.walk(), faulty.walk(), strict=True) if old.fields != new.fields]
    surrogate = faulty.analyte("S2", "Toluene-d8")
    assert changed == [surrogate, surrogate.children[0]]
    assert surrogate["PercentRecovery"] == "45"


def test_a_fault_with_no_place_is_refused():
    with pytest.raises(NotPlantable, match="breakdown needs pesticides"):
        deliverable("8260D", faults=["breakdown"])
    with pytest.raises(NotPlantable, match="tune needs stage 2b or 3"):
        deliverable("8260D", "2a", faults=["tune"])


def test_edits_are_written_and_shuffling_loses_nothing():
    made = deliverable(stage="2a", samples=2, analytes=["Benzene", "108-88-3"])
    made.result("S1", "Toluene")["Comment"] = "a < b & c"
    made.remove(made.sample("MB1"))
    before = made.to_bytes()
    assert etree.fromstring(before).xpath("//Comment/text()") == ["a < b & c"]
    assert b"Method_Blank" not in before
    made.shuffle(seed=3)
    assert made.to_bytes() != before
    assert sorted(made.to_bytes().splitlines()) == sorted(before.splitlines())
