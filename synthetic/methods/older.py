"""Three older semivolatile methods: the CLP's OLM03.2 and OLC02.1, and Method 8250A."""

from dataclasses import replace

from synthetic.method import Compound, Ion, Method, Spike, for_matrix, rows
from synthetic.methods.semivolatiles import (
    MARKS,
    PREPARATIONS,
    STANDARDS,
    WATER,
    surrogate_table,
    target_table,
)

DFTPP_CLP = (
    *(Ion("51", "198", 30, 80), Ion("68", "69", None, 2), Ion("69", "198"), Ion("70", "69", None, 2)),
    *(Ion("127", "198", 25, 75), Ion("197", "198", None, 1), Ion("198", "198"), Ion("199", "198", 5, 9)),
    *(Ion("275", "198", 10, 30), Ion("365", "198", 0.75), Ion("441", "443", None, 100)),
    *(Ion("442", "198", 40, 110), Ion("443", "442", 15, 24)),
)
DFTPP_8250A = (
    *(Ion("51", "198", 30, 60), Ion("68", "69", None, 2), Ion("69", "198"), Ion("70", "69", None, 2)),
    *(Ion("127", "198", 40, 60), Ion("197", "198", None, 1), Ion("198", "198"), Ion("199", "198", 5, 9)),
    *(Ion("275", "198", 10, 30), Ion("365", "198", 1), Ion("441", "443", None, 100)),
    *(Ion("442", "198", 40), Ion("443", "442", 17, 23)),
)

# name | CAS | ion | internal standard | minutes | limits in water | limits in soil
OLM_SURROGATES = """
Nitrobenzene-d5 | 4165-60-0 | 82 | 1 | 7.35 | 35 | 114 | 23 | 120
2-Fluorobiphenyl | 321-60-8 | 172 | 2 | 12.34 | 43 | 116 | 30 | 115
Terphenyl-d14 | 1718-51-0 | 244 | 4 | 21.08 | 33 | 141 | 18 | 137
Phenol-d5 | 4165-62-2 | 99 | 0 | 3.79 | 10 | 110 | 24 | 113
2-Fluorophenol | 367-12-4 | 112 | 0 | 3.36 | 21 | 110 | 25 | 121
2,4,6-Tribromophenol | 118-79-6 | 330 | 3 | 17.43 | 10 | 123 | 19 | 122
2-Chlorophenol-d4 | 93951-73-6 | 132 | 0 | 4.37 | 33 | 110 | 20 | 130
1,2-Dichlorobenzene-d4 | 2199-69-1 | 152 | 0 | 5.27 | 16 | 110 | 20 | 130
"""
SURROGATES_8250A = """
Nitrobenzene-d5 | 4165-60-0 | 82 | 1 | 7.35 | 35 | 114 | 23 | 120
2-Fluorobiphenyl | 321-60-8 | 172 | 2 | 12.34 | 43 | 116 | 30 | 115
Terphenyl-d14 | 1718-51-0 | 244 | 4 | 21.08 | 33 | 141 | 18 | 137
Phenol-d6 | 13127-88-3 | 99 | 0 | 3.78 | 10 | 94 | 24 | 113
2-Fluorophenol | 367-12-4 | 112 | 0 | 3.36 | 21 | 100 | 25 | 121
2,4,6-Tribromophenol | 118-79-6 | 330 | 2 | 17.43 | 10 | 123 | 19 | 122
"""
OLC_SURROGATES = """
Nitrobenzene-d5 | 4165-60-0 | 82 | 1 | 7.35 | 40 | 110
2-Fluorobiphenyl | 321-60-8 | 172 | 2 | 12.34 | 30 | 110
Terphenyl-d14 | 1718-51-0 | 244 | 4 | 21.08 | 20 | 140
Phenol-d5 | 4165-62-2 | 99 | 0 | 3.79 | 15 | 115
2-Fluorophenol | 367-12-4 | 112 | 0 | 3.36 | 15 | 110
2,4,6-Tribromophenol | 118-79-6 | 330 | 3 | 17.43 | 15 | 130
"""

# name | OLM03.2 recovery limits and RPD in water | the same in soil | 8250A Table 6 ("detected" is 1)
MATRIX_SPIKES = """
Phenol | 12 110 42 | 26 90 35 | 5 112
2-Chlorophenol | 27 123 40 | 25 102 50 | 23 134
1,4-Dichlorobenzene | 36 97 28 | 28 104 27 | 20 124
N-Nitroso-di-n-propylamine | 41 116 38 | 41 126 38 | 1 230
1,2,4-Trichlorobenzene | 39 98 28 | 38 107 23 | 44 142
4-Chloro-3-methylphenol | 23 97 42 | 26 103 33 | 22 147
Acenaphthene | 46 118 31 | 31 137 19 | 47 145
4-Nitrophenol | 10 80 50 | 11 114 50 | 1 132
2,4-Dinitrotoluene | 24 96 38 | 28 89 47 | 39 139
Pentachlorophenol | 9 103 50 | 17 109 47 | 14 176
Pyrene | 26 127 31 | 35 142 36 | 52 115
"""
OLC_LCS = {
    "Phenol": Spike(40, 40, 120),
    "2-Chlorophenol": Spike(40, 50, 110),
    "4-Chloroaniline": Spike(40, 10, 120),
    "2,4,6-Trichlorophenol": Spike(40, 40, 120),
    "Bis(2-chloroethyl)ether": Spike(20, 50, 110),
    "N-Nitroso-di-n-propylamine": Spike(20, 30, 110),
    "Hexachloroethane": Spike(20, 20, 110),
    "Isophorone": Spike(20, 50, 110),
    "Naphthalene": Spike(20, 30, 110),
    "2,4-Dinitrotoluene": Spike(20, 30, 120),
    "Diethylphthalate": Spike(20, 50, 120),
    "N-Nitrosodiphenylamine": Spike(20, 30, 110),
    "Hexachlorobenzene": Spike(20, 40, 120),
    "Benzo(a)pyrene": Spike(20, 50, 120),
}
IONS_8250A = {"Acenaphthene": "154", "2,4-Dimethylphenol": "122", "4-Nitrophenol": "139"}


def olm03_2(matrix: str) -> Method:
    levels, four_points = (20, 40, 80, 120, 160), (50, 80, 120, 160)
    table = _limits_for(OLM_SURROGATES, matrix)
    surrogates = tuple(
        acid if "phenol" in acid.name.lower() else base
        for acid, base in zip(
            surrogate_table(table, levels, 50, 150), surrogate_table(table, levels, 50, 100), strict=True
        )
    )
    spikes = {
        row[0]: Spike(
            150 if "a" in MARKS[row[0]] else 100, *map(int, row[2 if "soil" in matrix else 1].split())
        )
        for row in rows(MATRIX_SPIKES)
    }
    targets = tuple(
        replace(t, levels=four_points, mid=100, spike=spikes.get(t.name), max_rsd=30)
        if "w" in MARKS[t.name]
        else replace(t, levels=levels, mid=50, spike=spikes.get(t.name), max_rsd=30)
        for t in _targets(surrogates)
    )
    preparation = replace(for_matrix(PREPARATIONS, matrix), injected=2, method="OLM03.2")
    if "soil" not in matrix:
        preparation = replace(preparation, kind="Liq_Liq")
    method = Method("OLM03.2", "semivolatiles", targets, surrogates, preparation, _standards(40), DFTPP_CLP)
    return replace(
        method, digits=2, opening_limit=25, closing_limit=25, daily_rrf=True, rpd_of_recoveries=True
    )


def olc02_1(matrix: str) -> Method:
    levels, higher = (5, 10, 20, 50, 80), (20, 50, 80, 100, 120)
    surrogates = (
        *surrogate_table(OLC_SURROGATES, levels, 20, 40)[:-1],
        surrogate_table(OLC_SURROGATES, higher, 80, 120)[-1],
    )
    targets = tuple(
        replace(t, levels=higher, mid=80, max_rsd=30)
        if "w" in MARKS[t.name]
        else replace(t, levels=levels, mid=20, lcs=OLC_LCS.get(t.name), max_rsd=30)
        for t in _targets(surrogates)
        if "o" not in MARKS[t.name] and t.name != "Carbazole"
    )
    preparation = for_matrix({"water": replace(WATER, method="OLC02.1", kind="Liq_Liq")}, matrix)
    method = Method("OLC02.1", "semivolatiles", targets, surrogates, preparation, _standards(20), DFTPP_CLP)
    return replace(method, digits=2, opening_limit=25, closing_limit=25, daily_rrf=True, retention_shift=20)


def method_8250a(matrix: str) -> Method:
    levels = (5, 20, 50, 120, 200)
    surrogates = surrogate_table(_limits_for(SURROGATES_8250A, matrix), levels, 50, 100)
    spikes = {row[0]: Spike(100, *map(int, row[3].split())) for row in rows(MATRIX_SPIKES)}
    targets = tuple(
        replace(
            t,
            ion=IONS_8250A.get(t.name, t.ion),
            levels=levels,
            mid=50,
            spike=spikes.get(t.name),
            lcs=spikes.get(t.name),
            max_rsd=15,
        )
        for t in _targets(surrogates)
        if t.name != "Carbazole"
    )
    preparation = for_matrix(PREPARATIONS, matrix)
    return Method(
        "8250A",
        "semivolatiles",
        targets,
        surrogates,
        preparation,
        _standards(40),
        DFTPP_8250A,
        inlet_check=True,
    )


def _limits_for(table: str, matrix: str) -> str:
    return "\n".join("|".join(row[:5] + (row[7:] if "soil" in matrix else row[5:7])) for row in rows(table))


def _standards(amount: float) -> tuple[Compound, ...]:
    return tuple(replace(standard, mid=amount) for standard in STANDARDS)


def _targets(surrogates: tuple[Compound, ...]) -> list[Compound]:
    """The list of the 1990s, which measured di-n-octyl phthalate against perylene-d12."""
    return [
        replace(
            target,
            min_rrf=max(0.05, target.min_rrf),
            standard="Perylene-d12" if target.name == "Di-n-octylphthalate" else target.standard,
        )
        for target in target_table(surrogates)
        if "n" not in MARKS[target.name]
    ]
