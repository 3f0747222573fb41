"""Methods 537.1, 8290A and 1668C."""

from synthetic import deliverable
from tests.build import findings, limits, qualifiers, review, sample
from tests.dioxins.test_instrument import peaks, set_ratio, shift
from tests.pfas.cases import SOUND, batch, label, reviewed, run, spiked, verdict

SURROGATES = {"13C2-PFHxA": 100, "d5-NEtFOSAA": 100}


def test_537_1():
    natives, control = ("PFOS", "PFBS", "PFOA"), "Laboratory_Control_Sample"
    by_limits = spiked("PFOA", 55, ExpectedResult=None, **limits(50, 150))

    def case(name, labels=None, **rest):
        return batch(name, labels, natives=natives, usual=SURROGATES, **rest)

    found = reviewed(
        case("70", {"13C2-PFHxA": 70}, dates={"prepared": 14, "analyzed": 42}),
        case("69", {"13C2-PFHxA": 69}),
        case("typed", {"d5-NEtFOSAA": None}, more=[label("d5-NEtFOSAA", 131, "Internal_Standard")]),
        case("internal", {"13C4-PFOS": 49}),
        case("late", dates={"prepared": 15, "analyzed": 16}),
        case("LFB", opr={"PFBS": 69}),
        case("low LFB")
        + sample("LFB 50", spiked("PFOS", 50, added=4), run("low LFB", usual=SURROGATES), kind=control)
        + sample("no amount", by_limits, run("low LFB", usual=SURROGATES), kind=control),
        method="EPA 537.1",
        project='[[required_qc]]\nwaive = ["matrix_spike"]',
    )
    names = ("70", "69", "typed", "internal", "late", "LFB", "low LFB")
    assert [verdict(found, name, natives) for name in names] == [
        *(
            SOUND,
            ("J-", "UJ", "UJ"),
            ("J+", "U", "U"),
            ("J", "UJ", "U"),
            ("J-", "UJ", "UJ"),
            ("", "UJ", "U"),
            SOUND,
        )
    ]


def test_537_1_holds_an_internal_standard_to_the_latest_check_too():
    made = deliverable("1633A", "2b", samples=2, analytes=["PFOS"])
    made.remove(*made.find_all("Analyte", AnalyteType="Surrogate"), *made.find_all("PeakComparison"))
    for name, percent in (("S1", 69), ("S2", 70)):
        standard = made.analyte(name, "13C4-PFOS")
        standard["PercentRecovery"], standard.children[0]["Response"] = percent, 4000 * percent
    found = review(made.to_bytes().decode().replace(">1633A<", ">537.1<"))
    failed = findings(found, rule="pfas.internal_standard.outside")
    assert [(each["sample_id"], each["figure"]) for each in failed] == [("S1", "area_of_ccv")]


def test_8290a_has_a_label_for_each_homologue_and_may_have_more():
    natives = ("1,2,3,7,8-PeCDF", "2,3,4,7,8-PeCDF", "Total PeCDF", "OCDF")
    nine = {"13C12-1,2,3,7,8-PeCDF": 90, "13C12-OCDD": 90}
    for usual, second in ((nine, "UJ?"), (nine | {"13C12-2,3,4,7,8-PeCDF": 90}, "U")):
        found = reviewed(
            batch("39", {"13C12-1,2,3,7,8-PeCDF": 39}, natives=natives, usual=usual),
            batch("40", {"13C12-1,2,3,7,8-PeCDF": 40}, natives=natives, usual=usual),
            batch("old", natives=natives, usual=usual, dates={"prepared": 61, "analyzed": 62}),
            method="SW8290A",
        )
        assert verdict(found, "39", natives) == ("J?", second, "UJ?", "U")
        assert verdict(found, "40", natives) == ("", "U", "U", "U")
        assert verdict(found, "old", natives) == ("J-", "UJ", "UJ", "UJ")


def test_8290a_identification():
    names = ["OCDD", "OCDF", "1,2,3,4,6,7,8-HpCDD", "1,2,3,4,6,7,8-HpCDF"]
    made = deliverable("1613B", "2b", samples=3, analytes=names, faults=["ether"])
    set_ratio(made, "S1", "OCDD", 1.03)
    set_ratio(made, "S1", "1,2,3,4,6,7,8-HpCDD", 1.20)
    set_ratio(made, "S1", "13C-1,2,3,4,6,7,8-HpCDF", 0.52)
    peaks(made, "S2", "OCDD")[0]["PeakID"] = "455.7407"
    peaks(made, "S2", "1,2,3,4,6,7,8-HpCDD")[0]["SignalToNoiseRatio"] = 2.4
    shift(made, "S3", "OCDD", 3, slice(1, 2))
    found = review(made.to_bytes().decode().replace(">1613B<", ">8290A<"))
    assert {
        (each["sample_id"], each["rule"].rpartition(".")[2])
        for each in findings(found, check="identification")
    } == {
        *(("S1", band) for band in ("ion_ratio", "standard_ratio", "ether")),
        *(("S2", "wrong_ion"), ("S2", "signal_to_noise"), ("S3", "ions_apart")),
    }
    assert [qualifiers(found)["S1", cas] for cas in ("3268-87-9", "35822-46-9", "67562-39-4")] == [
        "J?",
        "",
        "J",
    ]


def test_1668c():
    # Table 2: 2 is measured against 1L and 3L, and 1 and 3 against their own. 28L is a cleanup standard.
    natives = ("PCB-1", "PCB-2", "PCB-3", "PCB-156/157")
    usual = {"1L": 50, "3L": 50, "PCB-156L/157L": 50, "28L": 50}

    def case(name, labels=None, **rest):
        return batch(name, labels, natives=natives, usual=usual, **rest)

    found = reviewed(
        case("5", {"1L": 5, "PCB-156L/157L": 10}, dates={"prepared": 365, "analyzed": 366}),
        case("4", {"1L": 4}),
        case("9", {"PCB-156L/157L": 9}),
        case("cleanup", {"28L": 4}),
        case("OPR", opr={"PCB-3": 59, "PCB-1": 60, "PCB-156/157": 59}),
        method="E1668C",
    )
    assert [verdict(found, name, natives) for name in ("5", "4", "9", "cleanup", "OPR")] == [
        *(
            ("", "U", "U", "U"),
            ("J", "R?", "U", "U"),
            ("", "U", "U", "R?"),
            ("", "U", "U", "U"),
            ("", "U", "UJ", "UJ"),
        )
    ]
    assert [each["outcome"] for each in findings(found, sample_id="cleanup", check="surrogate")] == ["fail"]
    assert found.teq.is_empty()


def test_an_unknown_method_of_congeners_is_known_by_its_labels():
    natives = ("PCB-1", "PCB-3", "PCB-4")
    labeled = batch("S", {"1L": 4}, natives=natives, usual={"1L": 50, "3L": 50})
    assert verdict(reviewed(labeled, method="MLA-010"), "S", natives) == ("J", "U", "U")
    plain = reviewed(batch("S", natives=natives, usual={"TCMX": 50}), method="MLA-010")
    assert set(plain.results["fraction"]) == {"general"}
