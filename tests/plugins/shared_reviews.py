"""Tests of what is done with a review share it: the same frames under the same project are judged once.

With --soak nothing is shared, so every test also passes on a review of its own.
"""

from dataclasses import replace
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]
SHARING = ("cli", "decisions", "questions", "store", "workbench", "test_docs.py")
_trails = {}


def _content(frame):
    return None if frame is None or frame.is_empty() else tuple(frame.hash_rows())


def _key(context):
    from sedd._model.frames import schemas

    deliverable = context.deliverable
    return (
        *(
            deliverable.name,
            deliverable.format,
            *(_content(getattr(deliverable, name)) for name in schemas()),
        ),
        *(repr(context.criteria.project), _content(context.choice)),
        *(context.linked_passes, context.as_first_released),
    )


@pytest.fixture(autouse=True)
def _shared_reviews(request):
    if request.config.getoption("soak") or request.path.relative_to(TESTS).parts[0] not in SHARING:
        yield
        return
    from sedd.engine import pipeline

    judge, every_check = pipeline._judge_as_chosen, pipeline.wanted

    def once(context):
        if pipeline.wanted is not every_check:
            return judge(context)
        if (key := _key(context)) not in _trails:
            _trails[key] = judge(context)
        trail = _trails[key]
        return replace(trail, context=replace(trail.context, deliverable=context.deliverable))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pipeline, "_judge_as_chosen", once)
        yield
