"""The catalogue of faults. Each changes the plan, and says what a review should then find."""

from collections.abc import Callable
from functools import partial

from synthetic.expectation import Action, Planted
from synthetic.faults import instruments, samples
from synthetic.faults.site import NotPlantable, Site
from synthetic.order import Fault
from synthetic.simulation.plan import Plan

__all__ = ["FAULTS", "NotPlantable", "plant"]

FAULTS: dict[str, Callable[[Site], Planted]] = {
    "holding_time": samples.holding_time,
    "warm_cooler": samples.warm_cooler,
    "ph": samples.ph,
    "percent_solids": samples.percent_solids,
    "blank": lambda site: samples.blank(site, "Method_Blank", 2.6, 1.4, "U"),
    "blank_trace": lambda site: samples.blank(site, "Method_Blank", 0.5, 0.7, "U"),
    "blank_bias": lambda site: samples.blank(site, "Method_Blank", 1.3, 3.8, "J+"),
    "field_blank": lambda site: samples.blank(site, "Field_Blank", 2.6, 1.4, "U"),
    "surrogate_low": partial(samples.surrogate, band="low"),
    "surrogate_very_low": partial(samples.surrogate, band="very_low"),
    "surrogate_high": partial(samples.surrogate, band="high"),
    "matrix_spike_low": partial(samples.matrix_spike, band="low"),
    "matrix_spike_very_low": partial(samples.matrix_spike, band="very_low"),
    "matrix_spike_high": partial(samples.matrix_spike, band="high"),
    "matrix_spike_rpd": samples.matrix_spike_rpd,
    "lcs_low": partial(samples.lcs, band="low"),
    "lcs_high": partial(samples.lcs, band="high"),
    "column_difference": samples.column_difference,
    "tune": instruments.tune,
    "ical_rsd": instruments.ical_rsd,
    "ical_rrf": instruments.ical_rrf,
    "icv": instruments.icv,
    "opening_ccv": partial(instruments.ccv, role="opening", percent=45),
    "closing_ccv": partial(instruments.ccv, role="closing", percent=75),
    "standard_area_low": partial(instruments.standard_area, percent=35, action=Action("J+", "UJ")),
    "standard_area_very_low": partial(instruments.standard_area, percent=12, action=Action("J+", "R")),
    "standard_area_high": partial(instruments.standard_area, percent=260, action=Action("J-")),
    "standard_retention": instruments.standard_retention,
    "breakdown": instruments.breakdown,
    "resolution": instruments.resolution,
    "florisil": partial(instruments.cleanup_recovery, kind="Florisil"),
    "gpc": partial(instruments.cleanup_recovery, kind="GPC"),
    "dilution_forgotten": partial(samples.slip, cause="dilution"),
    "wet_weight": partial(samples.slip, cause="wet_weight"),
    "wrong_units": partial(samples.slip, cause="units"),
}


def plant(plan: Plan) -> list[Planted]:
    planted = []
    for wanted in plan.order.faults:
        fault = Fault(wanted) if isinstance(wanted, str) else wanted
        if fault.kind not in FAULTS:
            raise ValueError(f"no fault {fault.kind!r}; the faults are {', '.join(FAULTS)}")
        planted.append(FAULTS[fault.kind](Site(plan, fault)))
    return planted
