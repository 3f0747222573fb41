"""A deliverable that loses a part, is spelled another way, or gets worse, never reads better in silence."""

import re
from decimal import Decimal

import pytest

from tests.properties.deliverables import Case, seeded

DATE_LINK_NAME_OR_UNIT = re.compile(r"(?i)date$|batch|id$|name$|units?$|linkage|^column|^cas|_code$")
RECOVERIES = ("PercentRecovery", "qc_spike_recovery", "qc_dup_spike_recovery")
FOUND = ("Result", "result_value", "qc_spike_measured", "qc_dup_spike_measured")


def an_element(case, nodes, wanted=None):
    """Each kind of element is as likely as any other, however rare."""
    places = {}
    for node in nodes:
        for name in node.fields:
            if wanted is None or wanted.search(name):
                places.setdefault((node.tag, name), []).append(node)
    tag, name = case.random.choice(sorted(places))
    return case.random.choice(places[tag, name]), name


def lifted(before, after):
    return {
        key: (verdict.qualifier, after.verdicts[key].qualifier)
        for key, verdict in before.verdicts.items()
        if key in after.verdicts and after.verdicts[key].harm < verdict.harm
    }


@seeded
def test_a_deleted_element_never_lifts_a_qualifier_in_silence(seed):
    case = Case(seed, 0, faulty=True)
    node, name = an_element(case, case.at_fault())
    del node[name]
    if after := case.after():
        assert after.findings - case.before.findings or not lifted(case.before, after), (
            case.order,
            name,
            node,
        )


@seeded
def test_a_deleted_node_or_row_never_lifts_a_qualifier_in_silence(seed):
    case = Case(seed, 1, faulty=True)
    nodes = case.at_fault()
    tag = case.random.choice(sorted({node.tag for node in nodes}))
    node = case.random.choice([node for node in nodes if node.tag == tag])
    case.made.remove(node)
    if after := case.after():
        assert after.findings - case.before.findings or not lifted(case.before, after), (case.order, node)


@seeded
def test_a_missing_date_link_name_or_unit_never_rejects(seed):
    case = Case(seed, 2, faulty=False)
    node, name = an_element(case, case.made.walk(), DATE_LINK_NAME_OR_UNIT)
    del node[name]
    if after := case.after():
        assert not [key for key, own in after.verdicts.items() if own.harm == 3], (case.order, name, node)


def qc_analytes_under_other_ids(node, in_qc):
    if in_qc and "ClientAnalyteID" in node and "CASRegistryNumber" in node:
        node["ClientAnalyteID"] = node["AnalyteName"].upper()


def qc_names_in_capitals(node, in_qc):
    for name in {"AnalyteName", "chemical_name"} & set(node.fields) if in_qc else ():
        node[name] = node[name].upper()


def links_in_lower_case(node, in_qc):
    for name in {"OriginalClientSampleID", "parent_sample_code"} & set(node.fields):
        node[name] = node[name].lower()


def units_spelled_otherwise(node, in_qc):
    others = {"ug/L": "µg/l", "ug/kg": "UG/KG", "pg/L": "PG/L"}
    for name in {"QuantitationLimitUnits", "DetectionLimitUnits", "detection_limit_unit"} & set(node.fields):
        node[name] = others.get(node[name], node[name])


def limits_in_other_units(node, in_qc):
    limits = {
        "QuantitationLimitUnits": ["QuantitationLimit"],
        "DetectionLimitUnits": ["DetectionLimit"],
        "detection_limit_unit": ["method_detection_limit", "reporting_detection_limit", "quantitation_limit"],
    }
    for units, names in limits.items():
        if node.get(units).startswith("ug/"):
            node[units] = node[units].replace("ug/", "mg/")
            for name in set(names) & set(node.fields):
                node[name] = f"{Decimal(node[name]).scaleb(-3):f}"


def nondetects_as_less_than(node, in_qc):
    if node.get("detect_flag") == "N" and "quantitation_limit" in node:
        node["result_value"] = "<" + node["quantitation_limit"]
    elif (
        node.get("ResultType") == "Not_Detected"
        and "QuantitationLimit" in node
        and not re.search("CD[DF]", node["AnalyteName"])
    ):
        node["ResultType"], node["Result"] = "<", node["QuantitationLimit"]


RESPELLINGS = [
    qc_analytes_under_other_ids,
    qc_names_in_capitals,
    links_in_lower_case,
    units_spelled_otherwise,
    limits_in_other_units,
    nondetects_as_less_than,
]


@seeded
def test_a_respelling_changes_no_qualifier_and_no_value(seed):
    case = Case(seed, 3, faulty=True)
    chosen = case.random.sample(RESPELLINGS, 3)
    for respell in sorted(chosen, key=RESPELLINGS.index, reverse=True):
        for top in case.made.children:
            for node in top.walk():
                name = node.get("sys_sample_code") or top.get("ClientSampleID")
                respell(node, in_qc=not re.fullmatch(r"S\d+", name))
    assert case.after().verdicts == {
        key: own._replace(value=pytest.approx(own.value)) for key, own in case.before.verdicts.items()
    }, (case.order, chosen)


def further_out(case, node):
    """Moves a recovery, and what was found with it, away from 100%. A spike's parent is left to be a defect."""
    name = next(name for name in RECOVERIES if name in node)
    factor = case.random.choice([0.6, 0.2, 0.02] if float(node[name]) < 100 else [1.6, 4])
    for each in {name, *FOUND} & set(node.fields):
        node[each] = f"{float(node[each]) * factor:.4g}"


def larger(case, node):
    name = case.random.choice(
        [
            name
            for name in ("RPD", "qc_rpd", "PercentRSD", "PercentDifference", "PercentBreakdown")
            if name in node
        ]
    )
    node[name] = f"{float(node[name]) * case.random.choice([2, 30]):.1f}"


@seeded
def test_a_worse_figure_never_makes_a_result_look_better(seed):
    case = Case(seed, 4, faulty=True)
    figures = re.compile("^(PercentRecovery|qc_.*_recovery|RPD|qc_rpd|Percent(RSD|Difference|Breakdown))$")
    nodes = [node for node in case.at_fault() if any(map(figures.match, node.fields))]
    node, name = an_element(case, nodes or case.made.walk(), figures)
    (further_out if name in RECOVERIES else larger)(case, node)
    assert not lifted(case.before, case.after()), (case.order, name, node)
