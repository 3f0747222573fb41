"""The laboratory: it takes an order and gives a header and the nodes under it, one at a time."""

from collections.abc import Callable, Iterator
from itertools import chain

from synthetic.bracketed import BRACKETED_METHODS, simulate_bracketed
from synthetic.dioxins import simulate_dioxins
from synthetic.faults import plant
from synthetic.order import Order
from synthetic.simulation.bench import Bench
from synthetic.simulation.ecd import ElectronCapture
from synthetic.simulation.gcms import MassSpectrometer
from synthetic.simulation.package import Package, header
from synthetic.simulation.plan import Plan, Sample, make_plan
from synthetic.simulation.stages import at_stage
from synthetic.tree import Node

# Methods that work unlike the four organic fractions, each simulated by a module of its own.
OTHER_METHODS: dict[str, Callable[[Order], Package]] = {
    "1613B": simulate_dioxins,
    **dict.fromkeys(BRACKETED_METHODS, simulate_bracketed),
}


def simulate(order: Order) -> Package:
    if order.method in OTHER_METHODS:
        return OTHER_METHODS[order.method](order)
    plan = make_plan(order)
    planted = plant(plan)
    staged = (at_stage(node, order.stage) for node in _work(plan))
    return Package(header(order, plan.method.package), (node for node in staged if node is not None), planted)


def _work(plan: Plan) -> Iterator[Node]:
    kind = MassSpectrometer if plan.method.mass_spectrometer else ElectronCapture
    for calibration in plan.calibrations:
        instrument = kind(plan, calibration)
        for batch in calibration.batches:
            bench = Bench(instrument, batch)
            # Each of these is lazy, so that the instrument's clock runs in this order.
            for step in chain(
                instrument.calibrate() if batch is calibration.batches[0] else (),
                instrument.cleanup_checks(batch),
                instrument.open(batch),
                batch.samples,
                instrument.close(batch),
            ):
                if isinstance(step, Sample):
                    yield from bench.run(step)
                else:
                    yield step
