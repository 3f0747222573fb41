"""The spectrum of BFB or DFTPP, and the inlet checks that share its injection."""

from synthetic.figures import fixed, limits
from synthetic.method import Compound, Method
from synthetic.noise import Noise
from synthetic.tree import Node

BFB = Compound("4-Bromofluorobenzene", "460-00-4")
DFTPP = Compound("Decafluorotriphenylphosphine", "5074-71-5")
# Percent of the base peak, chosen to meet every method's table.
SPECTRA = {
    BFB: {50: 19, 75: 48, 95: 100, 96: 6.7, 173: 0.4, 174: 82, 175: 6, 176: 80.4, 177: 5.3},
    DFTPP: {51: 42, 68: 0.3, 69: 45, 70: 0.25, 127: 50, 197: 0.3, 198: 100, 199: 6.8, 275: 22, 365: 2.4}
    | {441: 10.5, 442: 72, 443: 14.2},
}
# The isotope peak that a failing tune doubles.
SPOILED = {BFB: 177, DFTPP: 199}


def tune_analytes(method: Method, noise: Noise, failing: bool) -> list[Node]:
    compound = BFB if method.fraction == "volatiles" else DFTPP
    scale = noise.between(1500, 3000)
    abundances = {
        str(mass): round(
            noise.around(scale * share, 0.008) * (2 if failing and mass == SPOILED[compound] else 1)
        )
        for mass, share in SPECTRA[compound].items()
    }
    peaks = []
    for ion in method.tune:
        ratio = fixed(100 * abundances[ion.mass] / abundances[ion.reference], 1)
        fields = {"PeakID": ion.reference, "PercentRatio": ratio} | limits("PercentRatio", ion.low, ion.high)
        peak = {"PeakID": ion.mass, "Response": str(abundances[ion.mass])}
        peaks.append(Node("Peak", peak, [Node("PeakComparison", fields)]))
    analytes = [Node("Analyte", compound.identity("Instrument_Performance") | {"ResultType": "="}, peaks)]
    if method.inlet_check:
        for name, cas, figure, usual, limit in (
            ("Pentachlorophenol", "87-86-5", "TailingFactor", 1.2, 2),
            ("Benzidine", "92-87-5", "TailingFactor", 1.1, 2),
            ("4,4'-DDT", "50-29-3", "PercentBreakdown", 3, 20),
        ):
            fields = Compound(name, cas).identity("Monitor") | {"ResultType": "="}
            fields |= {figure: fixed(noise.around(usual, 0.15), 1)} | limits(figure, None, limit)
            analytes.append(Node("Analyte", fields))
    return analytes
