"""The methods by name. Each is a function from a matrix to a `Method`."""

from collections.abc import Callable

from synthetic.method import Method
from synthetic.methods import chlorinated, older, semivolatiles, volatiles

METHODS: dict[str, Callable[[str], Method]] = {
    "8260D": volatiles.method_8260d,
    "VOA_Trace": volatiles.clp_trace,
    "VOA_Low_Med": volatiles.clp_low_medium,
    "8270E": semivolatiles.method_8270e,
    "8270E-SIM": semivolatiles.method_8270e_sim,
    "SVOA": semivolatiles.clp,
    "SVOA_SIM": semivolatiles.clp_sim,
    "8081B": chlorinated.method_8081b,
    "Pest": chlorinated.clp_pesticides,
    "8082A": chlorinated.method_8082a,
    "Aroclor": chlorinated.clp_aroclors,
    "OLM03.2": older.olm03_2,
    "OLC02.1": older.olc02_1,
    "8250A": older.method_8250a,
}
