from pathlib import Path

import pytest

import sedd
from synthetic.samples import SAMPLES, content, files, sample
from tests.generator.expected import assert_reviewed_as_expected
from tests.plugins.soak import sweep

FOLDER = Path(__file__).parents[2] / "samples"


def test_the_samples_are_current():
    made = dict(files())
    kept = {path.name: path.read_bytes() for path in FOLDER.iterdir() if not path.name.startswith(".")}
    stale = sorted(name for name in made.keys() | kept.keys() if made.get(name) != kept.get(name))
    assert not stale, "run: python -m synthetic samples"


def test_the_samples_stay_small():
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) < 5_000_000


@pytest.mark.parametrize("name", sweep(SAMPLES, every=4))
def test_a_sample_is_reviewed_as_its_description_says(tmp_path, name):
    made = sample(name)
    (tmp_path / name).write_bytes(content(name, made))
    assert_reviewed_as_expected(made, sedd.review(tmp_path / name))
