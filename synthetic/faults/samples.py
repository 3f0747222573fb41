"""Faults of a sample or its batch QC. Actions are from each fraction's tables in the 2020 organic NFG."""

from datetime import timedelta

from synthetic.expectation import Action, Planted
from synthetic.faults.site import Site
from synthetic.figures import rpd
from synthetic.method import Spike
from synthetic.simulation.bench import DILUTION

WITH_QC = ("2a", "2b", "3")


def holding_time(site: Site) -> Planted:
    site.require_stage(*WITH_QC)
    sample, fraction = site.sample(), site.method.fraction
    days = 400 if fraction == "aroclors" else 16
    sample.collected = site.batch.collected - timedelta(days=days)
    if fraction == "aroclors":
        action = Action("J-", "UJ")
    elif site.plan.order.matrix == "leachate" or fraction == "volatiles":
        action = Action("J", "R")
    else:
        action = Action("J" if fraction == "pesticides" and site.plan.order.matrix == "water" else "J-", "R")
    governs = site.results([sample], site.method.targets, action)
    return Planted(
        site.fault.kind, ("holding_time",), f"{sample.id} waited {days} days longer than the rest", governs
    )


def warm_cooler(site: Site) -> Planted:
    sample = site.sample()
    sample.temperature = 12.5
    governs = site.results([sample], site.method.targets, Action("J", "UJ"))
    checks = ("preservation", "holding_time")
    return Planted(site.fault.kind, checks, f"{sample.id} arrived at 12.5 °C", governs)


def ph(site: Site) -> Planted:
    site.require(
        site.method.fraction == "volatiles" and site.plan.order.matrix == "water", "volatiles in water"
    )
    sample = site.sample()
    sample.ph, sample.collected = 6.5, site.batch.collected - timedelta(days=5)
    governs = site.results([sample], site.method.targets, Action("J", "R"))
    description = f"{sample.id} is at pH 6.5 and was analysed on day 10"
    return Planted(site.fault.kind, ("holding_time", "preservation"), description, governs)


def percent_solids(site: Site) -> Planted:
    site.require(site.plan.solid, "soil")
    sample = site.unspiked_sample()
    sample.solids = 22.0
    governs = site.results([sample], site.method.targets, Action())
    return Planted(site.fault.kind, ("percent_solids",), f"{sample.id} is 22% solids", governs)


def blank(site: Site, qc_type: str, in_blank: float, in_samples: float, qualifier: str) -> Planted:
    """Both amounts are multiples of the quantitation limit."""
    site.require_stage(*WITH_QC)
    dirty, sample = site.control(qc_type), site.sample()
    # Leave room on the curve for the first sample's spike.
    target = site.compound(
        t for t in site.method.targets if in_samples * t.levels[0] + (t.spike or [0])[0] * 1.1 < t.levels[-1]
    )
    dirty.amounts[target.name] = in_blank * target.levels[0]
    for other in site.batch.of_type("Field_Sample"):
        if other is sample or target.name in other.amounts:
            other.amounts[target.name] = in_samples * target.levels[0]
    others = [other for other in site.batch.samples if other is not dirty]
    governs = site.results(others, [target], Action(qualifier))
    description = f"{dirty.id} holds {target.name} at {in_blank:g} times the quantitation limit"
    return Planted(site.fault.kind, ("blank",), description, governs)


def surrogate(site: Site, band: str) -> Planted:
    site.require_stage(*WITH_QC)
    sample = site.sample()
    used = {name for target in site.method.targets for name in target.surrogates}
    compound = site.compound(
        s for s in site.method.surrogates if s.name in used and s.spike and s.spike.low >= 20
    )
    assert compound.spike
    sample.recoveries[compound.name] = recovery = _recovery(compound.spike, band, floor=10)
    action = {"low": Action("J-", "UJ"), "very_low": Action("J-", "R"), "high": Action("J+")}[band]
    targets = [target for target in site.method.targets if compound.name in target.surrogates]
    description = f"{compound.name} recovers about {recovery:.0f}% in {sample.id}"
    return Planted(site.fault.kind, ("surrogate",), description, site.results([sample], targets, action))


def matrix_spike(site: Site, band: str) -> Planted:
    site.require_stage(*WITH_QC)
    pair = site.control("Matrix_Spike"), site.control("Matrix_Spike_Duplicate")
    parent = site.control("Field_Sample")
    floor = 10 if site.method.fraction == "semivolatiles" else 20
    target = site.compound(
        t
        for t in site.method.targets
        if t.spike
        and t.spike.low >= floor + 15
        and t.spike.amount * (0.7 + _recovery(t.spike, band, floor) / 100) < t.levels[-1]
    )
    assert target.spike
    recovery = _recovery(target.spike, band, floor)
    _thin(parent.amounts, target.name, target.levels[0])
    for spiked in pair:
        spiked.recoveries[target.name] = recovery
    action = {"low": Action("J", "UJ"), "very_low": Action("J", "R"), "high": Action("J")}[band]
    description = f"{target.name} recovers about {recovery:.0f}% in both spikes of {parent.id}"
    return Planted(site.fault.kind, ("matrix_spike",), description, site.results([parent], [target], action))


def matrix_spike_rpd(site: Site) -> Planted:
    site.require_stage(*WITH_QC)
    first, second = site.control("Matrix_Spike"), site.control("Matrix_Spike_Duplicate")
    parent = site.control("Field_Sample")

    def spread(spike: Spike, lowest: float) -> float:
        background = 150 * lowest / spike.amount
        return rpd(background + spike.low + 8, background + spike.high - 10)

    target = site.compound(
        t
        for t in site.method.targets
        if t.spike
        and spread(t.spike, t.levels[0]) > t.spike.rpd + 6
        and 1.5 * t.levels[0] + t.spike.amount * t.spike.high / 100 < t.levels[-1]
    )
    assert target.spike
    _thin(parent.amounts, target.name, target.levels[0])
    first.recoveries[target.name], second.recoveries[target.name] = (
        target.spike.low + 8,
        target.spike.high - 10,
    )
    description = f"the two spikes of {parent.id} disagree on {target.name}, though each is within limits"
    return Planted(
        site.fault.kind, ("matrix_spike",), description, site.results([parent], [target], Action("J"))
    )


def lcs(site: Site, band: str) -> Planted:
    site.require_stage(*WITH_QC)
    control = site.control("Laboratory_Control_Sample")
    target = site.compound(
        t
        for t in site.method.targets
        if t.lcs and t.lcs.low >= 30 and t.lcs.amount * _recovery(t.lcs, band, 10) / 100 < 0.9 * t.levels[-1]
    )
    assert target.lcs
    control.recoveries[target.name] = recovery = _recovery(target.lcs, band, floor=10)
    targets = site.with_those_it_stands_for(target, [t for t in site.method.targets if t.lcs])
    governs = site.results(site.batch.samples, targets, Action("J-", "R") if band == "low" else Action("J+"))
    description = f"{target.name} recovers about {recovery:.0f}% in {control.id}"
    return Planted(site.fault.kind, ("lcs",), description, governs)


def column_difference(site: Site) -> Planted:
    site.require(not site.method.mass_spectrometer, "two columns")
    sample, target = site.unspiked_sample(), site.compound(site.method.targets)
    sample.amounts[target.name] = 3 * target.levels[0]
    sample.second_column[target.name] = 1.7
    description = f"{target.name} in {sample.id} reads about 70% higher on the second column"
    governs = site.results([sample], [target], Action("J"))
    return Planted(site.fault.kind, ("identification", "confirmation"), description, governs)


def slip(site: Site, cause: str) -> Planted:
    """A result worked out wrongly from sound readings: a defect, for which the NFG has no qualifier."""
    site.require_stage("3")
    sample, target = site.unspiked_sample(), site.compound(site.method.targets)
    sample.amounts[target.name] = 0.55 * target.levels[-1]
    if cause == "dilution":
        site.require(
            bool(site.method.preparation.extract) or not site.plan.solid, "a sample that can be diluted"
        )
        sample.amounts[target.name] = 3.5 * target.levels[-1]
        sample.slips[target.name], how = 1 / DILUTION, "without its dilution factor"
    elif cause == "wet_weight":
        site.require(site.plan.solid, "soil")
        sample.slips[target.name], how = sample.solids / 100, "on the wet weight"
    else:
        sample.slips[target.name], how = 1000, "a thousand times too high"
    description = f"{target.name} in {sample.id} is reported {how}"
    return Planted(
        site.fault.kind, ("recalculation",), description, site.results([sample], [target], Action())
    )


def _recovery(spike: Spike, band: str, floor: float) -> float:
    return {"low": (floor + spike.low) / 2, "very_low": floor / 2, "high": spike.high + 25}[band]


def _thin(amounts: dict[str, float], name: str, lowest: float) -> None:
    """Keep a parent's share small, so that it does not blur the spike's recovery."""
    if name in amounts:
        amounts[name] = min(amounts[name], 1.5 * lowest)
