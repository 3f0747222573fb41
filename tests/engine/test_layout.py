"""The engine stays a place where a guideline is data, and where a folder can be taken in at a glance."""

import ast
import re
from collections import Counter
from pathlib import Path

from sedd import engine
from sedd.engine.criteria.fractions import fractions, vocabulary

ENGINE = Path(engine.__file__).parent
MODULES = sorted(ENGINE.rglob("*.py"))


def names_a_fraction(node):
    """A string that is a fraction's name or one of its rule IDs, or a constant named for one."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return re.split(r"[./]", node.value)[0] in fractions()
    return isinstance(node, ast.Name) and node.id.isupper() and node.id.strip("_").lower() in fractions()


def test_python_seldom_names_a_fraction():
    places = [
        f"{path.relative_to(ENGINE)}:{node.lineno}"
        for path in MODULES
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if names_a_fraction(node)
    ]
    assert 0 < len(places) <= 25, places


def test_no_folder_holds_more_than_16_modules():
    counts = Counter(path.parent for path in MODULES)
    assert max(counts.values()) <= 16, counts.most_common(1)


def test_every_trait_is_asked_for():
    source = "".join(path.read_text(encoding="utf-8") for path in MODULES)
    assert [trait for trait in vocabulary()["traits"] if f'"{trait}"' not in source] == []
