import pytest

from sedd.engine.criteria.lookup import Criteria


def match(delivered, *hints):
    return Criteria().recognise(delivered, hints)


@pytest.mark.parametrize(
    ("delivered", "hints", "method"),
    [
        *((name, (), "8260D") for name in ("8260D", "SW8260D", "sw-846 8260d", "SW8468260D", "5030B/8260D")),
        *((name, (), "8270E") for name in ("EPA 8270E-SIM", "8270ESIM", "SW846_8270E_LL", "Method 8270 E")),
        ("8081B", (), "8081B"),
        ("SW8082A", (), "8082A"),
        ("8270E", ("VOA_Trace",), "8270E"),
        ("LAB-17", ("EPA 8260D",), "8260D"),
        ("SFAM01.1", ("VOA_Trace",), "clp-volatiles"),
        ("SFAM01.1 VOA_Low_Med", (), "clp-volatiles"),
        ("SOM02.4", ("GCMS_Internal_Standard", "BNA_SIM"), "clp-semivolatiles"),
        ("SFAM01.1", ("SVOA",), "clp-semivolatiles"),
        ("SFAM01.1", ("Pest",), "clp-pesticides"),
        ("SFAM01.1", ("GCECD_External_Standard", "VOA and Aroclor"), "clp-aroclors"),
        ("OLM03.2", (), "OLM03.2"),
        ("CLP OLM03.2", ("BNA",), "OLM03.2"),
        ("OLC02.1", (), "OLC02.1"),
        *((name, (), name) for name in ("8250A", "6010D", "6020B", "7471B", "9012B", "7196A")),
        *((name, (), "200.8") for name in ("EP200.8", "EPA 200.8 UCT-KED", "E200_8", "200.2/200.8 Rev. 5.4")),
        *(
            (name, (), "300.0")
            for name in ("E300.0", "EPA 300", "E300", "300.0A", "300_0", "MCAWW 300.0 R2.1")
        ),
        *((name, (), "calculated") for name in ("Calculation", "SM2340B", "SM 2340 B-2011", "E353.2 (calc)")),
        *((name, (), "field") for name in ("FIELD", "Field Measurement", "SM4500-H+ B (field)")),
        ("SW846 7470A", (), "7470A"),
        ("E624.1", (), "624.1"),
        ("E1631E", (), "1631E"),
    ],
)
def test_a_method_is_known_as_laboratories_spell_it(delivered, hints, method):
    found = match(delivered, *hints)
    assert (found.method, found.note) == (method, None)


@pytest.mark.parametrize(
    ("delivered", "hints", "method"),
    [
        ("SW8260C", (), "8260C"),
        ("SW-846 8260B", (), "8260D"),
        ("8260", (), "8260D"),
        ("8270D-SIM/680(M)", (), "8270E"),
        ("SW6020A", (), "6020B"),
        ("7471A", (), "7471B"),
        ("1664A", (), "1664B"),
        ("SW8015C", (), "8015D"),
        ("7196", (), "7196A"),
        ("8081B/8082A", (), "8081B"),
        ("OLM03.1", (), "OLM03.2"),
        ("OLM03.2", ("VOA",), "volatiles"),
        ("OLM04.2", ("BNA",), "semivolatiles"),
        ("SOM01.2", ("Pest",), "clp-pesticides"),
        ("IN-HOUSE", ("SVOA",), "semivolatiles"),
        ("EPA 602/624", (), "624.1"),
        ("608", (), "608.3"),
        ("SFAM01.1", (), "general"),
        ("SFAM01.1", ("GCMS_Internal_Standard",), "general"),
        ("SFAM01.1", ("ICP_AES",), "general"),
        ("SFAM01.1", ("CVAA", "VOA_Trace"), "general"),
        ("E160.3", ("8260D", "VOA_Trace"), "general"),
        *((name, (), "general") for name in ("18260", "82601", "1.8260", "524.2", "SM 2320 B", "E300.1")),
        *(
            (name, (), "general")
            for name in ("SM 9060A", "LAB-300", "2540C_Calcd", "SM21 4500NO3-F", "Field filtered metals")
        ),
        ("Total volatile solids", (), "general"),
    ],
)
def test_a_fallback_says_so(delivered, hints, method):
    found = match(delivered, *hints)
    assert found.method == method
    assert found.note


def test_analyses_share_their_qc_only_within_one_suite():
    assert len({match(name).suite for name in ("8260D", "SW-846 8260D", "EPA 5030B/8260D VOCs")}) == 1
    assert match("8270DSIM").suite == match("EPA 8270D-SIM").suite
    apart = [match(name) for name in ("8270D", "8270DSIM", "8270E", "8270D-LL", "7470A", "7471B")]
    apart += [
        match("SFAM01.1", name) for name in ("VOA_Trace", "VOA_Low_Med", "VOA_SIM", "ICP_AES", "ICP_MS")
    ]
    assert len({each.suite for each in apart}) == len(apart)


def test_sim_and_the_trace_level_are_read_from_the_names():
    assert [match(name).sim for name in ("8270DSIM", "8270SIM", "8270D", "8270D simazine")] == [1, 1, 0, 0]
    assert match("SOM02.4", "BNA_SIM").sim
    assert match("SFAM01.1", "VOA_Trace").level == "trace"


def test_an_edition_or_a_year_does_not_make_another_method():
    for spellings in (
        ("SM21 4500NO3-F", "SM 4500-NO3 F", "SM4500-NO3 F-2016", "4500-NO3-F", "A4500NO3F"),
        ("SM 4500-P E-11", "SM4500-PE", "SM20 4500-P E (1999)"),
        ("SM2320B", "SM 2320 B", "SM23 2320B"),
        ("EP200.8", "E200.8", "EPA 200.8 Rev 5.4"),
    ):
        assert len({match(name).suite for name in spellings}) == 1, spellings
    assert match("SM2540C").suite != match("SM2540D").suite
