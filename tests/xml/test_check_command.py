import pytest
from typer.testing import CliRunner

from sedd._cli.app import app
from sedd._readers.problems import SEVERITIES
from sedd.schemas.xsd import path_of
from tests.xml.documents import FIXTURES, SMALL, changed, line_of


@pytest.fixture
def check(tmp_path):
    def run(*options, **documents):
        for name, text in documents.items():
            (tmp_path / f"{name}.xml").write_text(text, encoding="utf-8")
        paths = [str(tmp_path / f"{name}.xml") for name in documents]
        return CliRunner().invoke(app, ["check", *paths, *map(str, options)], catch_exceptions=False)

    return run


def test_warnings_alone_exit_0(check):
    result = check(good=SMALL, odd=changed("Water", "Watter"))
    assert result.exit_code == 0
    assert "good.xml: 0 errors, 0 warnings (SEDD stage 2a, 4 reported results)" in result.stdout
    assert f"odd.xml:{line_of(SMALL, 'Water')}: warning: MatrixID is 'Watter'" in result.stdout


def test_errors_are_all_listed_and_exit_1(check):
    result = check(bad=changed("2.50", "[b]\x9b", "108-88-3", "108-88-4"))
    assert result.exit_code == 1
    assert (
        f"bad.xml:{line_of(SMALL, '2.50')}: error: Result is '[b]\\x9b'; expected a number" in result.stdout
    )
    assert "[bad_cas]" in result.stdout


def test_an_unreadable_input_exits_3_and_the_others_are_checked(check):
    result = check(cut=SMALL[:500], bad=changed("2.50", "x"))
    assert result.exit_code == 3
    assert "cut.xml" in result.stderr
    assert "[bad_number]" in result.stdout


def test_schema(check, tmp_path):
    assert check("--schema", path_of("sedd-5.2-stage-2a.xsd"), good=SMALL).exit_code == 0
    assert check("--schema", path_of("sedd-5.2-stage-1.xsd"), good=SMALL).exit_code == 1
    assert check("--schema", tmp_path / "none.xsd", good=SMALL).exit_code == 2


def test_the_manual_lists_every_code_with_its_severity():
    manual = (FIXTURES.parents[2] / "docs" / "sedd.md").read_text(encoding="utf-8")
    assert [code for code, severity in SEVERITIES.items() if f"| `{code}` | {severity} |" not in manual] == []
