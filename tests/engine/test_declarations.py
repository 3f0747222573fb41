import importlib
import inspect
import pkgutil

import polars as pl
import pytest

from sedd.engine import association
from sedd.engine.association.declared import Id, Number, Text, columns, declares, empty, pick, without

PAIR = columns(analysis=Id("the analysis"), value=Number("what was found"))


def makers_of_frames():
    """The public functions that make a frame. One that is handed a frame adds to its caller's columns."""
    for found in pkgutil.walk_packages(association.__path__, f"{association.__name__}."):
        for name, function in inspect.getmembers(importlib.import_module(found.name), inspect.isfunction):
            if function.__module__ != found.name or name.startswith("_") or function is empty:
                continue
            hints = {key: str(hint) for key, hint in function.__annotations__.items()}
            gives = hints.pop("return")
            takes = any("DataFrame" in hint for hint in hints.values())
            if "DataFrame" in gives and "Callable" not in gives and not takes:
                yield f"{found.name}.{name}", function


def test_every_frame_that_an_association_makes_is_declared():
    makers = dict(makers_of_frames())
    assert "sedd.engine.association.samples.runs.runs" in makers
    assert [name for name, function in makers.items() if not hasattr(function, "declared")] == []


@pytest.mark.parametrize(
    ("frame", "says"),
    [
        (empty(PAIR).with_columns(units=pl.lit("g")), r'declare or drop units=Text\("..."\)'),
        (empty(PAIR).drop("value"), "value is declared but absent"),
        (empty(PAIR).cast({"value": pl.String}), "value is declared Float64 but is String"),
    ],
)
def test_a_frame_that_differs_from_its_declaration_fails_the_test(frame, says):
    with pytest.raises(pytest.fail.Exception, match=says):
        declares(PAIR)(lambda: frame)()
    with pytest.raises(pytest.fail.Exception, match=says):
        declares(PAIR, PAIR)(lambda: (empty(PAIR), frame))()


def test_declarations_compose():
    wider = columns(PAIR, value=Text("as written"), units=Text("its units"))
    assert empty(without(wider, "units")).schema == {"analysis": pl.UInt32, "value": pl.String}
    assert pick(wider, "analysis") == {"analysis": Id("the analysis")}
