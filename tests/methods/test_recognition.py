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
        ("7470A", (), "7471B"),
        ("7196", (), "7196A"),
        ("8081B/8082A", (), "8081B"),
        ("OLM03.1", (), "OLM03.2"),
        ("OLM03.2", ("VOA",), "volatiles"),
        ("OLM04.2", ("BNA",), "semivolatiles"),
        ("SOM01.2", ("Pest",), "clp-pesticides"),
        ("IN-HOUSE", ("SVOA",), "semivolatiles"),
        ("E624.1", (), "624.1"),
        ("SFAM01.1", (), "general"),
        ("SFAM01.1", ("GCMS_Internal_Standard",), "general"),
        ("SFAM01.1", ("ICP_AES",), "general"),
        ("SFAM01.1", ("CVAA", "VOA_Trace"), "general"),
        ("E300.0", ("8260D", "VOA_Trace"), "general"),
        *((name, (), "general") for name in ("18260", "82601", "1.8260", "608", "524.2", "SM 2320 B")),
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
