"""Many small GC/MS sequences in one deliverable, each on an instrument of its own and sound unless it says otherwise.

A sequence's sample holds the detect HIT and the non-detect MISS, both on the internal standard IS1, and the detect
OTHER on IS2. Every RRF is 1.000 and every internal standard has 100 ng and an area of 1000001, unless changed.
"""

from dataclasses import dataclass, field, replace

from tests.build import analysis, day, document, node, qualifiers, result, review, sample

FRACTIONS = ["volatiles", "semivolatiles"]
SOUND = ("", "U")
LEVELS = (10, 20, 100, 200, 400)
AREA = 1000001
STANDARD_OF = {"HIT": "IS1", "MISS": "IS1", "SUR": "IS1", "OTHER": "IS2"}
SPECTRA = {
    "volatiles": {(95, 95): 100, (96, 95): 7, (173, 174): 0.5, (174, 95): 80, (175, 174): 7, (176, 174): 98}
    | {(177, 176): 6},
    "semivolatiles": {
        (68, 69): 1,
        (69, 198): 40,
        (70, 69): 1,
        (197, 198): 0.5,
        (198, 198): 100,
        (199, 198): 7,
    }
    | {(365, 198): 2, (441, 443): 80, (442, 198): 70, (443, 442): 19},
}
ISOTOPE = {"volatiles": (96, 95), "semivolatiles": (199, 198)}


def compound(name, *peaks, amount=None, **elements):
    kind = "Internal_Standard" if name.startswith("IS") else "Surrogate" if name == "SUR" else "Target"
    usual = {"ClientAnalyteID": name, "AnalyteType": kind, "ResultType": "=", "ExpectedResult": amount}
    return node("Analyte", *peaks, **usual | {"ExpectedResultUnits": amount and "ng"} | elements)


def peak(name, **elements):
    link = node("PeakComparison", ClientAnalyteID=STANDARD_OF[name]) if name in STANDARD_OF else ""
    minutes = "10.000" if name.startswith("IS") else "11.000"
    return node("Peak", link, **{"PeakID": 1, "RetentionTime": minutes} | elements)


def internal_standards(area=AREA, minutes="10.000", amount=100, first=True):
    own = compound("IS1", peak("IS1", Response=area, RetentionTime=minutes), amount=amount) if first else ""
    return own + compound("IS2", peak("IS2", Response=AREA), amount=100)


def measured(name, amount, rrf, lot, **elements):
    usual = {"Response": round(rrf * amount * AREA / 100), "RRF": f"{rrf:.4f}", "RRFLimitLow": "0.050"}
    return compound(name, peak(name, **usual | elements), amount=amount, LotNumber=lot)


@dataclass(frozen=True)
class Standard:
    """An ICV or CCV. `rrf` and `stated` are of the analytes in `on`; `rrf` is the calibration's unless given."""

    hours: float
    limit: int
    rrf: float | None = None
    on: tuple = ("HIT", "MISS")
    amount: int = 100
    lot: str = "B"
    without: tuple = ()
    stated: dict = field(default_factory=dict)
    standards: str = internal_standards()


ICV, OPENING, CLOSING = Standard(-44, 30), Standard(1, 20), Standard(11, 50)


@dataclass(frozen=True)
class Sequence:
    """Hours count from the morning of the samples. The calibration is of two days before."""

    rrfs: tuple = (1, 1, 1, 1, 1)
    on: tuple = ("HIT", "MISS")
    levels: tuple = LEVELS
    curve: dict = field(default_factory=dict)  # elements of the summary's Peak
    point: dict = field(default_factory=dict)  # elements of the first level's Peak
    dropped: tuple = ()
    uncalibrated: tuple = ()
    calibrated: float | None = -47
    tuned: float | None = -48
    ions: dict = field(default_factory=dict)
    tune_extra: str = ""
    daily_tune: float | None = None
    icv: Standard | None = ICV
    opening: Standard | None = OPENING
    closing: Standard | None = CLOSING
    run: float = 3
    standards: str = internal_standards()
    hit: dict = field(default_factory=dict)  # elements of HIT's Peak in the sample
    linked: bool = True
    more: tuple = ()  # functions of this sequence's `Writer`, each giving further nodes


class Writer:
    def __init__(self, name, sequence, fraction, instrument=None):
        self.name, self.own, self.fraction, self.instrument = name, sequence, fraction, instrument or name

    def where(self, title, hours, period="DAY", end="END"):
        links = (
            {"RunBatch": "CAL", "AnalysisBatch": period, "AnalysisBatchEnd": end} if self.own.linked else {}
        )
        identity = {"LabAnalysisID": f"{self.name}-{title}", "LabFileID": f"{self.name}-{title}"}
        named = {link: value and f"{self.name}-{value}" for link, value in links.items()}
        return identity | named | {"InstrumentID": self.instrument, "AnalyzedDate": day(3, hours)}

    def injection(self, title, hours, *children, period="DAY", end=None, **elements):
        usual = {"AnalysisType": "Initial", "ClientMethodID": "METHOD", "LabID": "LAB"}
        return node("Analysis", *children, **usual | self.where(title, hours, period, end) | elements)

    def qc(self, title, kind, *children):
        identity = {"LabInstrumentQCID": f"{self.name}-{title}", "ClientMethodID": "METHOD", "LabID": "LAB"}
        return node("InstrumentQC", *children, QCType=kind, **identity)

    def tune(self, title, hours, period, ions):
        peaks = []
        for (ion, reference), ratio in (SPECTRA[self.fraction] | ions).items():
            limits = {"PercentRatioLimitLow": 5, "PercentRatioLimitHigh": 9}
            limits = limits if (ion, reference) == ISOTOPE[self.fraction] else {}
            compared = node("PeakComparison", PeakID=reference, PercentRatio=ratio, **limits)
            peaks.append(node("Peak", compared, PeakID=ion) if ratio is not None else "")
        own = compound("TUNE", *peaks, AnalyteType="Instrument_Performance") + self.own.tune_extra
        return self.qc(
            title, "Instrument_Performance_Check_Tune", self.injection(title, hours, own, period=period)
        )

    def rrfs(self, name):
        return self.own.rrfs if name in self.own.on else (1,) * len(self.own.levels)

    def mean(self, name):
        kept = [rrf for index, rrf in enumerate(self.rrfs(name)) if index not in self.own.dropped]
        return sum(kept) / len(kept)

    def calibration(self):
        own, names = self.own, [name for name in STANDARD_OF if name not in self.own.uncalibrated]
        levels = [
            self.injection(
                f"CAL{index}",
                own.calibrated + index / 4,
                *(
                    measured(
                        name,
                        amount,
                        self.rrfs(name)[index],
                        "A",
                        **own.point if name in own.on and not index else {},
                    )
                    for name in names
                ),
                internal_standards(),
                period="FIRST",
                AnalysisGroupID="CURVE",
                Inclusion="No" if index in own.dropped else None,
            )
            for index, amount in enumerate(own.levels)
        ]
        curves = [
            compound(
                name,
                node(
                    "Peak",
                    **{"PeakID": 1, "PercentRSDLimitHigh": "20.0"} | (own.curve if name in own.on else {}),
                ),
            )
            for name in names
        ]
        return self.qc(
            "CAL", "Initial_Calibration", *levels, node("AnalysisGroup", *curves, AnalysisGroupID="CURVE")
        )

    def verification(self, title, standard, period="DAY", end="END"):
        limits = {"PercentDifferenceLimitLow": -standard.limit, "PercentDifferenceLimitHigh": standard.limit}
        analytes = [
            measured(
                name,
                standard.amount,
                standard.rrf or self.mean(name),
                standard.lot,
                **limits | standard.stated,
            )
            if name in standard.on
            else measured(name, 100, self.mean(name), "B", **limits)
            for name in STANDARD_OF
            if name not in standard.without
        ]
        kind = "Initial_Calibration_Verification" if title == "ICV" else "Continuing_Calibration_Verification"
        run = self.injection(title, standard.hours, *analytes, standard.standards, period=period, end=end)
        return self.qc(title, kind, run)

    def sample(self, suffix="", hours=None, hit=None, kind="Field_Sample", period="DAY", end="END"):
        own, name = self.own, self.name + suffix
        place = self.where(f"RUN{suffix}", own.run if hours is None else hours, period, end)
        found = kind == "Field_Sample"
        values = {"HIT": "20" if found else None, "MISS": None, "OTHER": "20" if found else None}
        results = [
            result(analyte, value, LabAnalysisID=place["LabAnalysisID"]) for analyte, value in values.items()
        ]
        usual = {"Response": AREA}
        analytes = [
            compound("HIT", peak("HIT", **usual | (own.hit if hit is None else hit))),
            compound("OTHER", peak("OTHER", **usual)),
        ]
        run = analysis(*analytes * found, own.standards, batch=self.name, **place)
        return sample(name, *results, run, kind=kind)

    def nodes(self):
        own = self.own
        early = own.run < 0  # in the calibration's own period
        parts = [
            own.tuned is not None and self.tune("TUNE", own.tuned, "FIRST", own.ions),
            own.daily_tune is not None and self.tune("DAY", own.daily_tune, "DAY", {}),
            own.calibrated is not None and self.calibration(),
            own.icv and self.verification("ICV", own.icv, "FIRST", None),
            own.opening and self.verification("OPEN", own.opening),
            own.closing and self.verification("END", own.closing),
            self.sample(period="FIRST" if early else "DAY"),
            sample(
                f"{self.name}-MB",
                *map(result, ("HIT", "MISS", "OTHER")),
                blank_run(self.name),
                kind="Method_Blank",
            ),
            *(more(self) for more in own.more),
        ]
        return "".join(filter(None, parts))


def blank_run(batch):
    return analysis(batch=batch, InstrumentID="ELSEWHERE")


def icv(**changes):
    return Sequence(icv=replace(ICV, **changes))


def opening(**changes):
    return Sequence(opening=replace(OPENING, **changes))


def closing(**changes):
    return Sequence(closing=replace(CLOSING, **changes))


def reviewed(fraction, sequences, method=None, project=None, stage="2b", extra=""):
    nodes = [Writer(name, sequence, fraction).nodes() for name, sequence in sequences.items()]
    return review(document(method or fraction, *nodes, extra, stage=stage), project)


def verdict(done, name):
    """HIT's and MISS's qualifiers, with a ? where a person must judge."""
    found = qualifiers(done)
    return found[name, "HIT"], found[name, "MISS"]


def rules(done, name):
    """The check and band of each failure, waiver or open question in this sequence."""
    rows = done.findings.select("sample_id", "rule", "outcome").rows()
    own = [
        rule for at, rule, outcome in rows if (at or "").split("-")[0] == name and outcome != "not_evaluated"
    ]
    return {rule.split(".", 1)[1] for rule in own}
