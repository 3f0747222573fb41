"""Pesticides and Aroclors on two columns: Methods 8081B and 8082A and the CLP's two methods."""

from dataclasses import replace

from synthetic.method import Compound, Method, Preparation, Spike, for_matrix, rows

# In order of elution: name | CAS | lowest standard | retention window | c common, s CLP spike, r 25% RSD
PESTICIDES = """
alpha-BHC | 319-84-6 | 0.005 | 0.05 | r
gamma-BHC (Lindane) | 58-89-9 | 0.005 | 0.05 | s
beta-BHC | 319-85-7 | 0.005 | 0.05 |
delta-BHC | 319-86-8 | 0.005 | 0.05 | r
Heptachlor | 76-44-8 | 0.005 | 0.05 | s
Aldrin | 309-00-2 | 0.005 | 0.05 | s
Heptachlor epoxide | 1024-57-3 | 0.005 | 0.07 |
trans-Chlordane | 5103-74-2 | 0.005 | 0.07 | c
cis-Chlordane | 5103-71-9 | 0.005 | 0.07 |
Endosulfan I | 959-98-8 | 0.005 | 0.07 |
4,4'-DDE | 72-55-9 | 0.01 | 0.07 | c
Dieldrin | 60-57-1 | 0.01 | 0.07 | cs
Endrin | 72-20-8 | 0.01 | 0.07 | s
4,4'-DDD | 72-54-8 | 0.01 | 0.07 | c
Endosulfan II | 33213-65-9 | 0.01 | 0.07 |
4,4'-DDT | 50-29-3 | 0.01 | 0.07 | cs
Endrin aldehyde | 7421-93-4 | 0.01 | 0.07 |
Endosulfan sulfate | 1031-07-8 | 0.01 | 0.07 |
Methoxychlor | 72-43-5 | 0.05 | 0.07 |
Endrin ketone | 53494-70-5 | 0.01 | 0.07 |
"""
AROCLORS = """
1016 | 12674-11-2
1221 | 11104-28-2
1232 | 11141-16-5
1242 | 53469-21-9
1248 | 12672-29-6
1254 | 11097-69-1
1260 | 11096-82-5
1262 | 37324-23-5
1268 | 11100-14-4
"""

# The Performance Evaluation Mixture, and what its two fragile members break down to.
PEM = {"alpha-BHC": 0.01, "gamma-BHC (Lindane)": 0.01, "beta-BHC": 0.01, "Endrin": 0.05, "4,4'-DDT": 0.1}
PEM["Methoxychlor"] = 0.25
PRODUCTS = {"4,4'-DDT": ("4,4'-DDE", "4,4'-DDD"), "Endrin": ("Endrin aldehyde", "Endrin ketone")}

WATER = Preparation("3510C", "Sep_Funnel", 1000, 10000, 1)
SOIL = Preparation("3550C", "Sonication", 30, 10000, 1, ("GPC",))
PREPARATIONS = {"water": WATER, "soil": SOIL, "wipe": replace(SOIL, aliquot=0, cleanups=())}


def method_8081b(matrix: str) -> Method:
    targets = []
    for place, (name, cas, lowest, window, marks) in enumerate(rows(PESTICIDES)):
        levels = _doubling(float(lowest))
        spike = Spike(levels[2], 50, 135)
        target = Compound(name, cas, "1", 6.1 + 0.6 * place, levels, levels[2], spike=spike, lcs=spike)
        targets.append(replace(target, common="c" in marks, window=float(window), mixture="INDC"))
    toxaphene = Compound("Toxaphene", "8001-35-2", "1", 13.6, _doubling(0.5), 2, peaks=5, mixture="TOXAPH")
    preparation = for_matrix({**PREPARATIONS, "leachate": WATER}, matrix)
    checked = {*PEM, *PRODUCTS["4,4'-DDT"], *PRODUCTS["Endrin"]}
    surrogates = _surrogates("INDC")
    everything = _with_surrogates([*targets, replace(toxaphene, common=True)], surrogates)
    return Method(
        *("8081B", "pesticides", everything, surrogates),
        preparation=replace(preparation, cleanups=(*preparation.cleanups, "Florisil")),
        extras=tuple(target for target in everything if target.name in checked),
    )


def clp_pesticides(matrix: str) -> Method:
    method = method_8081b(matrix)
    marks = {row[0]: row[-1] for row in rows(PESTICIDES)}
    targets = {
        target.name: replace(
            target,
            spike=target.spike if "s" in marks.get(target.name, "") else None,
            max_rsd=30 if target.peaks > 1 else 25 if "r" in marks[target.name] else 20,
        )
        for target in method.targets
    }
    return replace(
        _under_contract(method, "Pest", closing_limit=25),
        targets=tuple(targets.values()),
        extras=tuple(targets[extra.name] for extra in method.extras),
    )


def method_8082a(matrix: str) -> Method:
    targets = []
    for place, (number, cas) in enumerate(rows(AROCLORS)):
        paired = number in ("1016", "1260")
        spike = Spike(0.4, 50, 135) if paired else None
        target = Compound(
            *(f"Aroclor-{number}", cas, "1", 5.8 + 1.15 * place, _doubling(0.1), 0.4),
            common=number in ("1248", "1254", "1260"),
            spike=spike,
            lcs=spike,
            peaks=3 if number == "1221" else 5,
            mixture="AR1660" if paired else f"AR{number}",
        )
        targets.append(target)
    preparation = for_matrix(PREPARATIONS, matrix)
    surrogates = _surrogates("AR1660")
    everything = _with_surrogates(targets, surrogates)
    return Method(
        *("8082A", "aroclors", everything, surrogates),
        preparation=replace(preparation, cleanups=(*preparation.cleanups, "Sulfuric_Acid")),
        extras=tuple(target for target in everything if target.lcs),
    )


def clp_aroclors(matrix: str) -> Method:
    return _under_contract(method_8082a(matrix), "Aroclor", closing_limit=50)


def _doubling(lowest: float) -> tuple[float, ...]:
    return tuple(lowest * step for step in (1, 2, 4, 8, 16))


def _surrogates(mixture: str) -> tuple[Compound, ...]:
    early = Compound("Tetrachloro-m-xylene", "877-09-8", "1", 4.9, _doubling(0.005), 0.02, window=0.05)
    late = Compound("Decachlorobiphenyl", "2051-24-3", "1", 20.4, _doubling(0.01), 0.04, window=0.1)
    return tuple(replace(one, spike=Spike(one.mid, 30, 150), mixture=mixture) for one in (early, late))


def _with_surrogates(targets: list[Compound], surrogates: tuple[Compound, ...]) -> tuple[Compound, ...]:
    return tuple(replace(target, surrogates=tuple(one.name for one in surrogates)) for target in targets)


def _under_contract(method: Method, package: str, closing_limit: float) -> Method:
    return replace(
        method,
        client_id="SFAM01.1",
        package=package,
        digits=2,
        opening_limit=25,
        closing_limit=closing_limit,
        breakdown_limit=20,
    )
