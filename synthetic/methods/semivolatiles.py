"""Semivolatiles: Method 8270E and the CLP's method, in full scan and by selected ion monitoring."""

from collections.abc import Sequence
from dataclasses import replace

from synthetic.method import Compound, Ion, Method, Preparation, Spike, for_matrix, rows

# In order of elution: name | CAS | ion | internal standard | minimum RRF | DMC | marks
# Marks: a acid, c common, s CLP spike, w weak response, p PAH, n not on the older lists, o only on those.
TARGETS = """
1,4-Dioxane | 123-91-1 | 88 | 0 | 0.01 | 0 | n
Benzaldehyde | 100-52-7 | 77 | 0 | 0.01 | 1 | n
Phenol | 108-95-2 | 94 | 0 | 0.8 | 1 | acs
Bis(2-chloroethyl)ether | 111-44-4 | 93 | 0 | 0.7 | 2 |
2-Chlorophenol | 95-57-8 | 128 | 0 | 0.8 | 3 | as
1,3-Dichlorobenzene | 541-73-1 | 146 | 0 | 0.6 | | o
1,4-Dichlorobenzene | 106-46-7 | 146 | 0 | 0.5 | | o
1,2-Dichlorobenzene | 95-50-1 | 146 | 0 | 0.4 | | o
2-Methylphenol | 95-48-7 | 108 | 0 | 0.7 | 4 | a
2,2'-Oxybis(1-chloropropane) | 108-60-1 | 45 | 0 | 0.01 | 2 |
Acetophenone | 98-86-2 | 105 | 1 | 0.01 | 6 | n
4-Methylphenol | 106-44-5 | 108 | 0 | 0.6 | 4 | a
N-Nitroso-di-n-propylamine | 621-64-7 | 70 | 0 | 0.5 | 6 | s
Hexachloroethane | 67-72-1 | 117 | 0 | 0.3 | 6 |
Nitrobenzene | 98-95-3 | 77 | 1 | 0.2 | 6 |
Isophorone | 78-59-1 | 82 | 1 | 0.4 | 7 |
2-Nitrophenol | 88-75-5 | 139 | 1 | 0.1 | 7 | a
2,4-Dimethylphenol | 105-67-9 | 107 | 1 | 0.2 | 4 | a
Bis(2-chloroethoxy)methane | 111-91-1 | 93 | 1 | 0.3 | 2 |
2,4-Dichlorophenol | 120-83-2 | 162 | 1 | 0.2 | 8 | a
1,2,4-Trichlorobenzene | 120-82-1 | 180 | 1 | 0.2 | | o
Naphthalene | 91-20-3 | 128 | 1 | 0.7 | 10 | cp
4-Chloroaniline | 106-47-8 | 127 | 1 | 0.01 | 5 |
Hexachlorobutadiene | 87-68-3 | 225 | 1 | 0.01 | 8 |
Caprolactam | 105-60-2 | 113 | 1 | 0.01 | 9 | n
4-Chloro-3-methylphenol | 59-50-7 | 107 | 1 | 0.2 | 8 | as
2-Methylnaphthalene | 91-57-6 | 142 | 1 | 0.4 | 10 | cp
Hexachlorocyclopentadiene | 77-47-4 | 237 | 2 | 0.05 | |
1,2,4,5-Tetrachlorobenzene | 95-94-3 | 216 | 2 | 0.01 | 8 | n
2,4,6-Trichlorophenol | 88-06-2 | 196 | 2 | 0.2 | 8 | a
2,4,5-Trichlorophenol | 95-95-4 | 196 | 2 | 0.2 | 8 | aw
1,1'-Biphenyl | 92-52-4 | 154 | 2 | 0.01 | 9 | n
2-Chloronaphthalene | 91-58-7 | 162 | 2 | 0.8 | 10 |
2-Nitroaniline | 88-74-4 | 65 | 2 | 0.01 | 11 | w
Dimethylphthalate | 131-11-3 | 163 | 2 | 0.01 | 9 |
2,6-Dinitrotoluene | 606-20-2 | 165 | 2 | 0.2 | 6 |
Acenaphthylene | 208-96-8 | 152 | 2 | 0.9 | 10 | p
3-Nitroaniline | 99-09-2 | 138 | 2 | 0.01 | 11 | w
Acenaphthene | 83-32-9 | 153 | 2 | 0.9 | 10 | cps
2,4-Dinitrophenol | 51-28-5 | 184 | 2 | 0.01 | 11 | aw
4-Nitrophenol | 100-02-7 | 109 | 2 | 0.01 | 11 | asw
Dibenzofuran | 132-64-9 | 168 | 2 | 0.8 | 12 |
2,4-Dinitrotoluene | 121-14-2 | 165 | 2 | 0.2 | 6 | s
2,3,4,6-Tetrachlorophenol | 58-90-2 | 232 | 2 | 0.01 | 8 | an
Diethylphthalate | 84-66-2 | 149 | 2 | 0.01 | 9 |
Fluorene | 86-73-7 | 166 | 2 | 0.9 | 12 | p
4-Chlorophenyl-phenylether | 7005-72-3 | 204 | 2 | 0.4 | 12 |
4-Nitroaniline | 100-01-6 | 138 | 2 | 0.01 | 11 | w
4,6-Dinitro-2-methylphenol | 534-52-1 | 198 | 3 | 0.01 | 13 | aw
N-Nitrosodiphenylamine | 86-30-6 | 169 | 3 | 0.01 | 6 |
4-Bromophenyl-phenylether | 101-55-3 | 248 | 3 | 0.1 | 12 |
Hexachlorobenzene | 118-74-1 | 284 | 3 | 0.1 | 14 |
Atrazine | 1912-24-9 | 200 | 3 | 0.01 | 14 | n
Pentachlorophenol | 87-86-5 | 266 | 3 | 0.05 | 8 | asw
Phenanthrene | 85-01-8 | 178 | 3 | 0.7 | 14 | cp
Anthracene | 120-12-7 | 178 | 3 | 0.7 | 14 | p
Carbazole | 86-74-8 | 167 | 3 | 0.01 | 12 |
Di-n-butylphthalate | 84-74-2 | 149 | 3 | 0.01 | 9 |
Fluoranthene | 206-44-0 | 202 | 3 | 0.6 | 15 | cp
Pyrene | 129-00-0 | 202 | 4 | 0.6 | 15 | cps
Butylbenzylphthalate | 85-68-7 | 149 | 4 | 0.01 | 9 |
3,3'-Dichlorobenzidine | 91-94-1 | 252 | 4 | 0.01 | |
Benzo(a)anthracene | 56-55-3 | 228 | 4 | 0.8 | 15 | p
Chrysene | 218-01-9 | 228 | 4 | 0.7 | 15 | cp
Bis(2-ethylhexyl)phthalate | 117-81-7 | 149 | 4 | 0.01 | 9 | c
Di-n-octylphthalate | 117-84-0 | 149 | 4 | 0.01 | 9 |
Benzo(b)fluoranthene | 205-99-2 | 252 | 5 | 0.7 | 16 | cp
Benzo(k)fluoranthene | 207-08-9 | 252 | 5 | 0.7 | 16 | p
Benzo(a)pyrene | 50-32-8 | 252 | 5 | 0.7 | 16 | cp
Indeno(1,2,3-cd)pyrene | 193-39-5 | 276 | 5 | 0.5 | 16 | p
Dibenz(a,h)anthracene | 53-70-3 | 278 | 5 | 0.4 | 16 | p
Benzo(g,h,i)perylene | 191-24-2 | 276 | 5 | 0.5 | 16 | p
"""

# name | CAS | ion | internal standard | minutes | recovery limits
DMCS = """
1,4-Dioxane-d8 | 17647-74-4 | 96 | 0 | 3.17 | 40 | 110
Phenol-d5 | 4165-62-2 | 99 | 0 | 3.79 | 10 | 130
Bis(2-chloroethyl)ether-d8 | 93952-02-4 | 67 | 0 | 4.06 | 25 | 120
2-Chlorophenol-d4 | 93951-73-6 | 132 | 0 | 4.37 | 20 | 130
4-Methylphenol-d8 | 190780-66-6 | 113 | 0 | 6.44 | 25 | 125
4-Chloroaniline-d4 | 191656-33-4 | 131 | 1 | 9.76 | 1 | 146
Nitrobenzene-d5 | 4165-60-0 | 128 | 1 | 7.35 | 20 | 125
2-Nitrophenol-d4 | 93951-78-1 | 143 | 1 | 7.97 | 20 | 130
2,4-Dichlorophenol-d3 | 93951-74-7 | 165 | 1 | 8.86 | 20 | 120
Dimethylphthalate-d6 | 85448-30-2 | 166 | 2 | 13.35 | 25 | 130
Acenaphthylene-d8 | 93951-97-4 | 160 | 2 | 13.96 | 10 | 130
4-Nitrophenol-d4 | 93951-79-2 | 143 | 2 | 15.17 | 10 | 150
Fluorene-d10 | 81103-79-9 | 176 | 2 | 16.64 | 25 | 125
4,6-Dinitro-2-methylphenol-d2 | 93951-76-9 | 200 | 3 | 17.57 | 10 | 130
Anthracene-d10 | 1719-06-8 | 188 | 3 | 19.66 | 25 | 130
Pyrene-d10 | 1718-52-1 | 212 | 4 | 20.85 | 15 | 130
Benzo(a)pyrene-d12 | 63466-71-7 | 264 | 5 | 23.55 | 20 | 130
"""

SIM_DMCS = """
2-Methylnaphthalene-d10 | 7297-45-2 | 152 | 1 | 10.94 | 30 | 130
Fluoranthene-d10 | 93951-69-0 | 212 | 3 | 20.56 | 30 | 130
"""

SURROGATES = """
2-Fluorophenol | 367-12-4 | 112 | 0 | 3.36 | 30 | 115
Phenol-d6 | 13127-88-3 | 99 | 0 | 3.78 | 25 | 110
2,4,6-Tribromophenol | 118-79-6 | 330 | 2 | 17.43 | 40 | 130
Nitrobenzene-d5 | 4165-60-0 | 82 | 1 | 7.35 | 40 | 120
2-Fluorobiphenyl | 321-60-8 | 172 | 2 | 12.34 | 44 | 119
Terphenyl-d14 | 1718-51-0 | 244 | 4 | 21.08 | 50 | 134
"""

STANDARDS = (
    Compound("1,4-Dichlorobenzene-d4", "3855-82-1", "152", 4.96),
    Compound("Naphthalene-d8", "1146-65-2", "136", 9.45),
    Compound("Acenaphthene-d10", "15067-26-2", "164", 14.52),
    Compound("Phenanthrene-d10", "1517-22-2", "188", 19.34),
    Compound("Chrysene-d12", "1719-03-5", "240", 22.02),
    Compound("Perylene-d12", "1520-96-3", "264", 23.74),
)

DFTPP_8270E = (
    *(Ion("51", "198"), Ion("68", "69", None, 2), Ion("69", "198"), Ion("70", "69", None, 2)),
    *(Ion("127", "198"), Ion("197", "198", None, 2), Ion("198", "198"), Ion("199", "198", 5, 9)),
    *(Ion("275", "198"), Ion("365", "198", 1), Ion("441", "443", None, 150), Ion("442", "198")),
    Ion("443", "442", 15, 24),
)

WATER = Preparation("3510C", "Sep_Funnel", 1000, 1000, 1, level="Low")
SOIL = Preparation("3550C", "Sonication", 30, 1000, 1, ("GPC",), "Low")
PREPARATIONS = {
    "water": WATER,
    "leachate": WATER,
    "soil": SOIL,
    "medium_soil": replace(SOIL, aliquot=1, level="Medium"),
}
MARKS = {row[0]: row[-1] for row in rows(TARGETS)}


def surrogate_table(table: str, levels: tuple[float, ...], mid: float, added: float) -> tuple[Compound, ...]:
    return tuple(
        Compound(
            *(name, cas, ion, float(minutes), levels, mid),
            standard=STANDARDS[int(standard)].name,
            spike=Spike(added, int(low), int(high)),
        )
        for name, cas, ion, standard, minutes, low, high in rows(table)
    )


def target_table(surrogates: Sequence[Compound]) -> list[Compound]:
    """Every target, tied to the acid or the base/neutral surrogates, without levels or spikes."""
    return [
        Compound(
            *(name, cas, ion, 3.21 + 0.3 * place),
            min_rrf=float(min_rrf),
            standard=STANDARDS[int(standard)].name,
            surrogates=tuple(s.name for s in surrogates if ("phenol" in s.name.lower()) == ("a" in marks)),
            common="c" in marks,
        )
        for place, (name, cas, ion, standard, min_rrf, _, marks) in enumerate(rows(TARGETS))
    ]


def method_8270e(matrix: str) -> Method:
    return _current(matrix, SURROGATES, sim=False)


def method_8270e_sim(matrix: str) -> Method:
    base_neutral = "\n".join(SURROGATES.strip().splitlines()[3:])
    return replace(_current(matrix, base_neutral, sim=True), client_id="8270E-SIM")


def clp(matrix: str) -> Method:
    method = _current(matrix, DMCS, sim=False)
    dmcs = {row[0]: method.surrogates[int(row[5])].name for row in rows(TARGETS) if row[5]}
    return _under_contract(method, "SVOA", dmcs)


def clp_sim(matrix: str) -> Method:
    method = _current(matrix, SIM_DMCS, sim=True)
    light, heavy = method.surrogates
    dmcs = {t.name: (light if t.retention < heavy.retention else heavy).name for t in method.targets}
    return _under_contract(method, "SVOA_SIM", dmcs)


def _current(matrix: str, surrogate_rows: str, sim: bool) -> Method:
    levels = (0.1, 0.2, 0.4, 0.8, 1.6) if sim else (5, 10, 20, 40, 80)
    mid = levels[2]
    surrogates = surrogate_table(surrogate_rows, levels, mid, added=mid if sim else 2 * mid)
    targets = []
    for target in target_table(surrogates):
        marks = MARKS[target.name]
        if "o" in marks or (sim and "p" not in marks):
            continue
        own = tuple(2 * level for level in levels) if "w" in marks else levels
        spike = Spike(own[2], 35, 120) if "a" in marks else Spike(own[2], 50, 125)
        targets.append(replace(target, levels=own, mid=own[2], spike=spike, lcs=spike))
    standards = tuple(replace(standard, mid=mid) for standard in STANDARDS[1 if sim else 0 :])
    return Method(
        *("8270E", "semivolatiles", tuple(targets), surrogates, for_matrix(PREPARATIONS, matrix)),
        standards=standards,
        tune=DFTPP_8270E,
        inlet_check=True,
        sim=sim,
    )


def _under_contract(method: Method, package: str, dmcs: dict[str, str]) -> Method:
    # A target that no DMC is known to stand for answers to them all.
    every_dmc = tuple(dmc.name for dmc in method.surrogates)
    targets = tuple(
        replace(
            target,
            surrogates=(dmcs[target.name],) if target.name in dmcs else every_dmc,
            spike=target.spike if "s" in MARKS[target.name] else None,
        )
        for target in method.targets
    )
    return replace(
        method,
        client_id="SFAM01.1",
        package=package,
        targets=targets,
        inlet_check=False,
        digits=2,
        opening_limit=25,
        closing_limit=50,
    )
