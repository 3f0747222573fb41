"""The rows of the action tables, as a list, as a Markdown page, and one at a time."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from sedd._errors import SettingsError

from ...engine.criteria.rules import COMMON, FRACTIONS, Rule, rules_of
from ..html.words import QUALIFIERS
from .names import unknown

DEFINITIONS = "NFG 2020, General Table 1"
_STATUSES = {
    "automatic": "The row has one action, and it is applied.",
    "automatic with a choice": "The first action is applied, and the result is marked as needing judgment.",
    "flagged for judgment": "For detects, non-detects or both, no qualifier is applied and a person must decide.",
    "needs raw data": "No deliverable can show it, so it goes on the reviewer's checklist.",
}
_SHORT = dict(zip(("automatic", "choice", "judgment", "raw-data"), _STATUSES, strict=True))


def select(fraction: str | None, check: str | None, status: str | None) -> list[Rule]:
    if fraction is not None and fraction.lower() not in FRACTIONS:
        raise SettingsError(unknown("There is no fraction", fraction, FRACTIONS))
    rules = (
        rules_of([fraction.lower()])
        if fraction
        else [rule for name in FRACTIONS for rule in rules_of([name]) if rule.fraction == name]
    )
    if check is not None:
        if check.lower() not in (checks := {rule.check for rule in rules_of()}):
            raise SettingsError(unknown("There is no check", check, checks))
        rules = [rule for rule in rules if rule.check == check.lower()]
    if status is not None:
        if (wanted := _SHORT.get(status.lower(), status.lower())) not in _STATUSES:
            raise SettingsError(f"--status is one of {', '.join(_SHORT)}, not {status!r}")
        rules = [rule for rule in rules if rule.status == wanted]
    return rules


def _tables(rules: Sequence[Rule]) -> dict[tuple[str, str, str], list[Rule]]:
    tables: dict[tuple[str, str, str], list[Rule]] = {}
    for rule in rules:
        tables.setdefault((rule.fraction, rule.table, rule.title), []).append(rule)
    return tables


def offered(actions: Sequence[str]) -> str:
    return " or ".join(actions)


def _tally(rules: Sequence[Rule]) -> str:
    counts = Counter(rule.status for rule in rules)
    return f"{len(rules)} rows: " + ", ".join(f"{counts[status]} {status}" for status in _STATUSES) + "."


def as_rows(rules: Sequence[Rule], definitions: bool) -> Iterator[Sequence[str]]:
    """One row for each rule, under a header."""
    yield "rule", "status", "citation", "detects", "non-detects", "criterion"
    if definitions:
        yield from ((name, "definition", DEFINITIONS, "", "", text) for name, text in QUALIFIERS.items())
    for rule in rules:
        yield (
            rule.id,
            rule.status,
            rule.citation,
            offered(rule.detect),
            offered(rule.nondetect),
            rule.criterion,
        )


def as_text(rules: Sequence[Rule], definitions: bool) -> Iterator[str]:
    if definitions:
        yield from (*_definitions(), "")
    for table in _tables(rules).values():
        yield from (*_table(table), "")
    yield _tally(rules)


def _definitions() -> Iterator[str]:
    yield f"{DEFINITIONS}: Qualifiers"
    yield from (f"  {name:<3} {text}" for name, text in QUALIFIERS.items())


def _table(rules: Sequence[Rule], marked: Rule | None = None) -> Iterator[str]:
    yield f"{rules[0].table}: {rules[0].title}"
    for rule in rules:
        cited = f" ({rule.citation})" * (rule.citation != rule.table)
        yield f"{'>' if rule is marked else ' '} {rule.id}: {rule.status}"
        yield f"      {rule.criterion}{cited}. Detects: {offered(rule.detect)}. Non-detects: {offered(rule.nondetect)}."


def explain_rule(name: str) -> Iterator[str]:
    """`name` is a rule, a fraction and check such as volatiles.blank, or a table such as Volatiles Table 6."""
    rules, asked = select(None, None, None), " ".join(name.lower().split())
    tables = _tables(rules)

    def is_table(table: str) -> bool:
        return asked in (table.lower(), table.lower().removeprefix("nfg 2020, "))

    if rule := next((each for each in rules if each.id.lower() == asked), None):
        yield f"{rule.id}: {rule.criterion}"
        yield f"  Source       {rule.citation}"
        yield f"  Detects      {offered(rule.detect)}"
        yield f"  Non-detects  {offered(rule.nondetect)}"
        yield f"  Status       {rule.status}. {_STATUSES[rule.status]}"
        yield f"  Outcome      {rule.outcome}{', and a laboratory defect' * rule.defect}"
        if rule.defect and rule.remedy:
            yield f"  Remedy       {rule.remedy}"
        yield from ("", *_table(tables[rule.fraction, rule.table, rule.title], rule))
    elif is_table(DEFINITIONS) or name.upper() in QUALIFIERS:
        yield from _definitions()
    elif named := [each for each in rules if is_table(each.table) or each.id.startswith(asked + ".")]:
        yield from as_text(named, definitions=False)
    else:
        known = {text for each in rules for text in (each.id, each.table.removeprefix("NFG 2020, "))}
        raise SettingsError(f"{unknown('There is no rule', name, known)} `sedd rules` lists them all.")


def as_markdown(rules: Sequence[Rule], definitions: bool) -> Iterator[str]:
    yield from ("# Rules", "")
    yield "Every row of the action tables. `sedd rules --markdown` makes this page, `sedd rules` lists the same rows"
    yield "(narrow them with `--fraction`, `--check` and `--status`), and `sedd explain RULE` prints one. The criteria"
    yield "are in this project's words: the cited table is the authority. A [project file](project.md) can change"
    yield from (
        "any choice, and [How a result is judged](judging.md) says how actions combine.",
        "",
        _tally(rules),
        "",
    )
    yield from _grid(("status", "meaning"), list(_STATUSES.items()))
    if definitions:
        yield from ("", "## Qualifiers", "", f"{DEFINITIONS}.", "")
        yield from _grid(("qualifier", "meaning"), list(QUALIFIERS.items()))
    heading = None
    for (fraction, table, title), rows in _tables(rules).items():
        if fraction != heading:
            heading = fraction
            yield from ("", f"## {'Every fraction' if fraction == COMMON else fraction.capitalize()}")
        yield from ("", f"### {title} ({table})", "")
        cells = [
            (
                f"`{row.id}`",
                _literal(row.criterion),
                offered(row.detect),
                offered(row.nondetect),
                row.status,
                row.citation,
            )
            for row in rows
        ]
        yield from _grid(("rule", "criterion", "detects", "non-detects", "status", "citation"), cells)


def _literal(text: str) -> str:
    return re.sub(r"([\\|*<])", r"\\\1", text)


def _grid(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    for cells in (heads, ["---"] * len(heads), *rows):
        yield f"| {' | '.join(cells)} |"
