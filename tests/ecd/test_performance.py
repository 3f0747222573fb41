"""Pesticides Table 2."""

from tests.build import findings
from tests.ecd.bench import ALDEHYDE, DDD, DDE, DDT, ENDRIN, KETONE, SOUND, TCX, Case, ccv, check, rules

UNRESOLVED = ("NJ", "R")


def resolved(injection, value, stated=None, **more):
    return Case(peaks={(injection, "HIT"): {"Resolution": value, "ResolutionLimitLow": stated}}, **more)


def test_resolution_on_both_sides_of_each_limit():
    cases = {}
    for name, injection, stated, passes, fails in (
        ("resc_primary", "resc A", 80, "80.0", "79.9"),
        ("resc_secondary", "resc B", 50, "50.0", "49.9"),
        ("resc_mixtures", "resc A", 60, "60.0", "59.9"),
        ("resc_unstated_one", "resc B", None, "50.0", "49.9"),
        ("resc_unstated_both", "resc", None, "80.0", "79.9"),
        ("pem", "pem B", None, "89.5", "89.4"),
        ("midpoint_primary", "ical A", 80, "80.0", "79.9"),
        ("midpoint_secondary", "close B", 50, "50.0", "49.9"),
        ("midpoint_mixtures", "open A", 90, "90.0", "89.9"),
        ("wider_than_printed", "resc", 30, "80.0", "79.9"),
    ):
        cases[f"{name}_in"] = resolved(injection, passes, stated), SOUND
        cases[f"{name}_out"] = resolved(injection, fails, stated), UNRESOLVED
    done = check("pesticides", cases)
    found = [
        rules(done, f"{name}_out", "instrument_performance")
        for name in ("resc_primary", "pem", "midpoint_primary")
    ]
    assert found == [["resc_resolution"], ["pem_resolution"], ["midpoint_resolution"]]


def test_checks_that_were_not_run():
    pems_only = {"without": ("open", "close"), "extra": ("close_pem",)}
    thin = {(step, "MISS"): None for step in ("pem", "close_pem")}
    check(
        "pesticides",
        {
            "no_resc": (Case(without=("resc",)), ("?", "U?")),
            "no_pem": (Case(without=("pem",)), ("R", "R")),
            "no_pem_on_b": (Case(without=("pem B",)), ("R", "R")),
            "only_the_calibrations": (Case(without=("pem",), extra=("ical_pem",)), ("R", "R")),
            "pem_opens": (Case(without=("open",), analytes={("pem", "MISS"): None}), SOUND),
            "pem_closes": (Case(without=("pem", "close"), extra=("close_pem",)), SOUND),
            "pem_at_both_ends": (Case(analytes=thin, **pems_only), ("", "R")),
            "unlinked": (Case(linked=False), SOUND),
            "unlinked_resc": (resolved("resc", "10", linked=False), UNRESOLVED),
        },
    )


def broken(found, ddt="2.0", endrin="2.0", injection="pem", **more):
    """DDT, DDE, DDD, endrin, its aldehyde and its ketone, and HIT. `found` has a 1 for each that is detected."""
    names = (DDT, DDE, DDD, ENDRIN, ALDEHYDE, KETONE, "HIT")
    targets = {name: "20" if mark == "1" else None for name, mark in zip(names, found + "1", strict=True)}
    figures = {(injection, DDT): {"PercentBreakdown": ddt}, (injection, ENDRIN): {"PercentBreakdown": endrin}}
    return Case(targets=targets, analytes=figures, **more)


def verdict(text):
    return (*(each.strip("-") for each in text.split()), "")


def test_breakdown_acts_on_each_compound_as_the_table_has_it():
    check(
        "pesticides",
        {
            "ddt_in": (broken("010010", ddt="20.0"), verdict("U - U U - U")),
            "ddt_found": (broken("110010", ddt="20.1"), verdict("J J U U - U")),
            "ddt_lost": (broken("010010", ddt="20.1"), verdict("R NJ U U - U")),
            "endrin_in": (broken("010010", endrin="20.0"), verdict("U - U U - U")),
            "endrin_found": (broken("010101", endrin="20.1"), verdict("U - U J U J")),
            "endrin_lost": (broken("010010", endrin="20.1"), verdict("U - U R NJ U")),
            "second_column": (broken("001000", ddt="25", injection="pem B"), verdict("R U NJ U U U")),
            "closing": (
                broken("000000", ddt="25", injection="close_pem", extra=("close_pem",)),
                verdict("R U U U U U"),
            ),
            "calibration": (
                broken("000000", ddt="25", injection="ical_pem", extra=("ical_pem",)),
                verdict("R U U U U U"),
            ),
            "combined_in": (broken("010110", "15.0", "15.0"), verdict("U - U - - U")),
            "combined_out": (broken("010110", "15.1", "15.1"), verdict("UJ? J? U J? J? U")),
            "combined_by_one": (broken("010110", "19.0", "12.0"), verdict("UJ? J? U - - U")),
            "combined_and_own": (broken("010110", "28.0", "3.0"), verdict("R NJ U - - U")),
        },
    )


def with_products(stated, dde, ddd):
    """4 ng of DDT were injected."""
    case = broken("000000", ddt=stated)
    for product, found in ((DDE, dde), (DDD, ddd)):
        case.analytes["pem", product] = {"ExpectedResult": None, "Result": found, "ResultUnits": "ng"}
        case.peaks["pem", product] = {"PercentDifference": None}
    return case


def test_breakdown_is_worked_out_again():
    lost, kept = verdict("R U U U U U"), verdict("U U U U U U")
    done = check(
        "pesticides",
        {
            "right": (with_products("12.5", "0.300", "0.200"), kept),
            "understated": (with_products("12.5", "0.600", "0.400"), lost),
            "overstated": (with_products("25.0", "0.300", "0.200"), kept),
            "unstated": (with_products(None, "0.600", "0.400"), lost),
        },
    )
    slips = findings(done, check="recalculation", figure="breakdown", outcome="fail")
    assert {(each["sample_id"], each["observed"]) for each in slips} == {
        (f"{name}-pem-{column}", value)
        for name, value in (("understated", 25), ("overstated", 12.5))
        for column in "AB"
    }


def test_a_product_that_was_put_in_is_no_breakdown():
    case = broken("000000")
    case.analytes["pem", DDE] = {"Result": "4.00", "ResultUnits": "ng"}
    done = check("pesticides", {"mixture": (case, verdict("U U U U U U"))})
    assert not findings(done, check="recalculation", figure="breakdown")


def test_a_breakdown_check_of_method_8081b_is_no_verification():
    def bare(step):
        return {(step, name): {"PercentDifference": None} for name in ("HIT", "MISS", TCX)}

    drifted = bare("pem") | ccv("HIT", "30") | ccv("MISS", "30")
    unverified = ("J?", "UJ?")
    check(
        "8081B",
        {
            "sound": (Case(peaks=bare("pem")), SOUND),
            "no_opening": (Case(peaks=bare("pem"), without=("open",)), unverified),
            "no_closing": (
                Case(peaks=bare("close_pem"), without=("close",), extra=("close_pem",)),
                unverified,
            ),
            "hides_nothing": (Case(peaks=drifted, hours={"open": -2.5}, linked=False), ("J", "UJ")),
        },
    )


def test_method_8081b_allows_15_percent_and_needs_no_resolution_check():
    in_the_ccv = broken("000000", ddt="16", injection="open", without=("pem",))
    plain_type = broken("000000", ddt="16", types={"pem": "Instrument_Performance_Check"})
    mid_shift = {"pem": {"AnalysisBatch": "earlier"}}
    check(
        "8081B",
        {
            "in": (
                broken("000000", ddt="15.4", without=("resc", "florisil", "first_blank")),
                verdict("U U U U U U"),
            ),
            "out": (broken("000000", ddt="15.5"), verdict("R U U U U U")),
            "same_shift": (
                broken("000000", ddt="16", runs=mid_shift, hours={"pem": -8}),
                verdict("R U U U U U"),
            ),
            "in_the_ccv": (in_the_ccv, verdict("R U U U U U")),
            "plain_type": (plain_type, verdict("R U U U U U")),
            "shift_before": (
                Case(targets={DDT: None, "MISS": None}, runs=mid_shift, hours={"pem": -10}),
                ("UJ?", "U"),
            ),
        },
    )
