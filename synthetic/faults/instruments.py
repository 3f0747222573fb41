"""Faults of an instrument or a cleanup. Actions are from each fraction's tables in the 2020 organic NFG."""

from synthetic.expectation import Action, Key, Planted
from synthetic.faults.site import Site
from synthetic.method import Compound
from synthetic.methods.chlorinated import PRODUCTS

ESTIMATED = Action("J", "UJ")


def tune(site: Site) -> Planted:
    _needs(site, "volatiles", "semivolatiles")
    site.batch.bad_tune = True
    governs = site.results(site.batch.samples, site.method.targets, ESTIMATED)
    return Planted(
        site.fault.kind, ("tune",), f"an isotope peak is doubled in TUNE{site.batch.number}", governs
    )


def ical_rsd(site: Site) -> Planted:
    _needs(site)
    target = site.compound(t for t in _verified(site) if len(t.levels) == 5)
    site.calibration.scattered.add(target.name)
    # The weak points of the curve must stay above the minimum RRF.
    site.calibration.response_factors[target.name] = max(0.5, 2.2 * target.min_rrf)
    # Under the CLP each Aroclor answers to its own standards alone.
    targets = [target] if site.method.package else site.with_those_it_stands_for(target, _verified(site))
    governs = site.results(site.calibrated_samples(), targets, ESTIMATED)
    return Planted(
        site.fault.kind, ("initial_calibration",), f"{target.name} calibrates at about 45% RSD", governs
    )


def ical_rrf(site: Site) -> Planted:
    """The response stays low in the ICV and CCVs, whose J outweighs the calibration's J+."""
    _needs(site, "volatiles", "semivolatiles")
    target = site.compound(site.method.targets)
    site.calibration.response_factors[target.name] = 0.4 * target.min_rrf
    governs = site.results(site.calibrated_samples(), [target], ESTIMATED)
    description = f"{target.name} responds at 40% of its minimum RRF"
    return Planted(site.fault.kind, ("initial_calibration", "icv", "ccv"), description, governs)


def icv(site: Site) -> Planted:
    _needs(site, "volatiles", "semivolatiles")
    target = site.compound(site.method.targets)
    site.calibration.icv_biases[target.name] = 1.55
    governs = site.results(site.calibrated_samples(), [target], ESTIMATED)
    return Planted(site.fault.kind, ("icv",), f"{target.name} is about 55% high in the ICV", governs)


def ccv(site: Site, role: str, percent: int) -> Planted:
    _needs(site)
    target = site.compound(_verified(site))
    site.batch.biases[role][target.name] = 1 + percent / 100
    description = f"{target.name} is about {percent}% high in the {role} CCV of batch {site.batch.number}"
    targets = site.with_those_it_stands_for(target, _verified(site))
    return Planted(
        site.fault.kind, ("ccv",), description, site.results(site.batch.samples, targets, ESTIMATED)
    )


def standard_area(site: Site, percent: int, action: Action) -> Planted:
    _needs(site, "volatiles", "semivolatiles")
    sample, (standard, targets) = site.sample(), _internal_standard(site)
    sample.standard_areas[standard.name] = percent / 100
    description = f"{standard.name} has about {percent}% of its usual area in {sample.id}"
    return Planted(
        site.fault.kind, ("internal_standard",), description, site.results([sample], targets, action)
    )


def standard_retention(site: Site) -> Planted:
    _needs(site, "volatiles", "semivolatiles")
    sample, (standard, targets) = site.sample(), _internal_standard(site)
    sample.standard_shifts[standard.name] = 0.75
    governs = site.results([sample], targets, Action("J", "R"))
    description = f"{standard.name} elutes 45 seconds late in {sample.id}"
    # Its targets move with it, which takes them out of the SW-846 methods' 10-second window.
    return Planted(site.fault.kind, ("internal_standard", "identification"), description, governs)


def breakdown(site: Site) -> Planted:
    _needs(site, "pesticides")
    parent = site.compound(target for target in site.method.targets if target.name in PRODUCTS)
    products = [target for target in site.method.targets if target.name in PRODUCTS[parent.name]]
    site.batch.breakdown[parent.name] = 23
    governs: dict[Key, Action] = {}
    for sample in site.batch.samples:
        governs |= site.results([sample], [parent], Action("J", "R"))
        governs |= site.results([sample], products, Action("J" if parent.name in sample.native else "NJ"))
    description = f"23% of {parent.name} breaks down in PEM{site.batch.number}"
    return Planted(site.fault.kind, ("instrument_performance",), description, governs)


def resolution(site: Site) -> Planted:
    _needs(site, "pesticides")
    target = site.compound(t for t in site.method.targets if t.peaks == 1)
    site.calibration.unresolved.add(target.name)
    governs = site.results(site.calibrated_samples(), site.method.targets, Action("NJ", "R"))
    description = f"{target.name} is under 40% resolved in the resolution check"
    return Planted(site.fault.kind, ("instrument_performance",), description, governs)


def cleanup_recovery(site: Site, kind: str) -> Planted:
    _needs(site, "pesticides", "aroclors")
    site.require(kind in site.method.preparation.cleanups, f"a {kind} cleanup")
    target = site.compound(t for t in site.method.targets if t.mixture == site.method.surrogates[0].mixture)
    site.batch.biases[kind][target.name] = 0.6
    description = f"{target.name} recovers about 58% in the {kind} check of batch {site.batch.number}"
    return Planted(
        site.fault.kind, ("cleanup",), description, site.results(site.batch.samples, [target], ESTIMATED)
    )


def _needs(site: Site, *fractions: str) -> None:
    site.require_stage("2b", "3")
    site.require(not fractions or site.method.fraction in fractions, " or ".join(fractions))


def _verified(site: Site) -> list[Compound]:
    """The targets that have a full curve and are in every CCV."""
    found = {name for sample in site.calibrated_samples() for name in sample.amounts}
    return [t for t in site.method.targets if site.method.fraction != "aroclors" or t.lcs or t.name in found]


def _internal_standard(site: Site) -> tuple[Compound, list[Compound]]:
    used = {target.standard for target in site.method.targets}
    standard = site.compound(standard for standard in site.method.standards if standard.name in used)
    return standard, [target for target in site.method.targets if target.standard == standard.name]
