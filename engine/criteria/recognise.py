"""Which method file a laboratory's spelling of a method means.

A file named for a method's number and revision, such as 8260D.toml, is recognised with no entry here.
"""

import re
import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .fractions import GENERAL
from .method_files import shipped, shipped_names
from .schema import alias

_BY_GENERAL = "the general table, each analyte's own holding time and the deliverable's limits are used."


class MethodMatch(NamedTuple):
    method: str  # the name of the method file that applies
    suite: str  # analyses with the same suite share their QC
    sim: bool
    level: str | None
    note: str | None  # why the match is not exact


_NAMES = tomllib.loads(Path(__file__).with_name("method_names.toml").read_text(encoding="utf-8"))
_BORROWS: dict[str, str] = _NAMES["borrows"]
_ANALYSES: dict[str, str] = _NAMES["analyses"]
_KINDS: dict[str, str] = _NAMES["kinds"]
_TECHNIQUES: dict[str, list[str]] = _NAMES["techniques"]
_ORGANIC = {name for names in _TECHNIQUES.values() for name in names}
_CONTRACT = re.compile(
    r"(?<![A-Z])(SFAM|SOM|ISM|ILM|OLM|OLC) ?[0O]?(\d)(?:\.(\d))?|\b(SFAM|CLP)\b(?!.*[A-Z] ?0\d)"
)
_NUMBER = re.compile(
    r"(?<![\d.])(\d{3,4}(?:\.\d)?)(?!\.?\d)(?: ?([A-H])(?=LL|MOD|M\b|PAH|TCLP|[^A-Z]|$))?",
)
_PUBLISHED = re.compile(r"(?:US ?)?(?:EPA|EP|E|SM(?:\d\d )?|SW|ASTM ?D?|D)? ?(?:METHOD )?\d{3,5}(?!\d)")
# Standard Methods, as SM21 4500NO3-F or SM 4500-P E-11: the edition and the year are left out of the groups.
_STANDARD_METHODS = re.compile(
    r"(?:(?:S\.?M\.?|STANDARD METHODS?|APHA|A(?=[2-5]|92|10)) ?"
    r"(?:(?:1[4-9]|2[0-4])(?:TH|ST|ND|RD)?(?: ED\.?)? ?)?|(?=4500|2[1-5]\d0))"
    r"(10[23]00|[2-79]\d{3})(?!\d)(.*?)(?:[ ,(/]+(?:19|20)?\d\d\)?)*"
)
# A code that can hold no full stop has E200_8 or 200-8, and a spreadsheet makes 300 of 300.0.
_LOST_POINT = re.compile(r"(?<![\d.])(\d{3})[ ,](\d)(?![\d.])")
_BARE_300 = re.compile(r"^((?:US ?)?(?:EPA|EP|E|MCAWW)? ?(?:METHOD )?)300(?![\d.]|[ ,]\d(?!\d))")
_HARDNESS_BY_CALCULATION = "2340B"
_SIM = re.compile(r"(?:(?<![A-Z])|(?<=\d[A-H])|(?<=VOA)|(?<=BNA)|(?<=PAH))SIM(?![A-Z])")
# What a laboratory may add to a method's name without meaning another analysis: its source, or a preparation.
_IDLE = re.compile(
    r"\b(?:(?:US ?)?EPA|EP|SW|E|METHOD|BY|REV\.? ?\d(?:\.\d)?|GC ?/?(?:MS|ECD)|(?:SW)?[35]\d{3}[A-H]?)\b"
)


def recognise(delivered: str, hints: Sequence[str]) -> MethodMatch:
    """Hints are the method's name and type and the package's name, the most particular first."""
    own, others = _plain(delivered), [_plain(hint) for hint in hints]
    standard = _STANDARD_METHODS.fullmatch(own)
    # Standard Methods has numbers of its own that SW-846 has too, such as 6020 and 9060.
    match = _by_number(delivered, standard[2] if standard else own, others)
    if not match or shipped(match.method).fraction == GENERAL:
        for kind, words in _KINDS.items():
            if re.search(words, own):
                return MethodMatch(kind, alias(delivered), False, None, None)
    if match:
        return match
    if standard:
        return _by_standard_methods(delivered, standard[1] + alias(standard[2]).upper())
    if contract := _CONTRACT.search(own):
        return _by_contract(delivered, contract, [own, *others])
    # A published number says what was done, even where there is no file for it.
    if not _PUBLISHED.match(own):
        for hint, text in zip(hints, others, strict=True):
            if contract := _CONTRACT.search(text):
                return _by_contract(hint, contract, [own, *others])
            if match := _by_number(hint, text, [own]):
                return match._replace(suite=f"{match.suite} {alias(delivered)}")
        if (analysis := _analysis([own, *others])) in _ORGANIC and analysis:
            note = f"{_named(delivered)} has no method file. By its name it is reviewed as {analysis}, under the NFG."
            return MethodMatch(analysis, f"{analysis} {alias(delivered)}", is_sim([own, *others]), None, note)
    note = f"{_named(delivered)} has no method file, so {_BY_GENERAL}"
    return MethodMatch(GENERAL, alias(delivered), is_sim([own]), None, note)


def _by_standard_methods(delivered: str, number: str) -> MethodMatch:
    if number == _HARDNESS_BY_CALCULATION:
        return MethodMatch("calculated", f"SM {number}", False, None, None)
    note = f"{_named(delivered)} is from Standard Methods, which is not on file, so {_BY_GENERAL}"
    return MethodMatch(GENERAL, f"SM {number}", False, None, note)


def is_sim(texts: Sequence[str]) -> bool:
    return any(_SIM.search(_plain(text)) for text in texts)


def _plain(text: str) -> str:
    spaced = re.sub(r"[\s_\-\u2010-\u2015]+", " ", text.upper())
    spaced = re.sub(r"SW ?846 ?", "SW ", spaced).strip()
    return _LOST_POINT.sub(_with_point, _BARE_300.sub(r"\g<1>300.0", spaced))


def _with_point(found: re.Match[str]) -> str:
    number = f"{found[1]}.{found[2]}"
    return number if number in _files_by_number() else found[0]


def _named(delivered: str) -> str:
    return f"The method {delivered}" if delivered.strip() else "A method with no name"


@cache
def _files_by_number() -> dict[str, dict[str, str]]:
    files: dict[str, dict[str, str]] = {}
    for name in shipped_names():
        if found := _NUMBER.fullmatch(name):
            files.setdefault(found[1], {})[found[2] or ""] = name
    return files


def _by_number(delivered: str, text: str, others: Sequence[str]) -> MethodMatch | None:
    sim, text = is_sim([text, *others]), _SIM.sub(" ", text)
    known = [each for each in _NUMBER.finditer(text) if each[1] in _files_by_number() or each[1] in _BORROWS]
    if not known:
        return None
    found = known[0]
    number, revision = found[1], found[2] or ""
    revisions = _files_by_number().get(number) or {}
    name = revisions.get(revision) or (revisions[max(revisions)] if revisions else _BORROWS[number])
    note = shipped(name).note
    # The letter after 300.0 or 365.1 is a part of the method or a laboratory's own, and no revision.
    if revision not in revisions and "" not in revisions:
        borrowed = f"Method {name}" if name[0].isdigit() else f"SW-846 for {name}"
        note = f"{_named(delivered)} has no method file of its own, so the criteria of {borrowed} are used."
    if len({_BORROWS.get(each[1], each[1]) for each in known}) > 1:
        note = (
            f"{_named(delivered)} names several methods, and all its results are judged by the first, {name}."
        )
    rest = _IDLE.sub(" ", f"{text[: found.start()]} {text[found.end() :]}")
    rest = re.sub(rf"\b(?:{'|'.join(_ANALYSES.values())})\b", " ", rest)
    suite = " ".join(filter(None, (number + revision, "SIM" * sim, alias(rest))))
    return MethodMatch(name, suite, sim, None, note)


def _analysis(texts: Sequence[str]) -> str | None:
    """The first analysis that is named, among those that the stated technique allows."""
    stated = (names for words, names in _TECHNIQUES.items() if any(re.match(words, text) for text in texts))
    allowed = next(stated, list(_ANALYSES))
    return next(
        (
            name
            for text in texts
            for name, words in _ANALYSES.items()
            if name in allowed and re.search(rf"(?<![A-Z])(?:{words})(?=SIM|TRACE|LOW|[^A-Z]|$)", text)
        ),
        None,
    )


def _by_contract(delivered: str, contract: re.Match[str], texts: Sequence[str]) -> MethodMatch:
    """A statement of work covers several analyses, so its ID alone seldom says which one this is."""
    series, analysis, sim = contract[1] or contract[4], _analysis(texts), is_sim(texts)
    version = f"{series}0{contract[2]}.{contract[3] or 0}" if contract[2] else series
    trace = analysis == "volatiles" and any(re.search("TRACE|TVOA", text) for text in texts)
    suite = " ".join(filter(None, (version, analysis, "trace" * trace, "SIM" * sim)))
    same_series = next((name for name in shipped_names() if name[:5] == version[:5]), None)
    name, note = GENERAL, None
    if same_series and analysis in (None, "semivolatiles"):
        name, suite = same_series, version + " SIM" * sim
        if name != version:
            note = f"{_named(delivered)} has no method file of its own, so the criteria of {name} are used."
    elif analysis is None:
        note = (
            f"{_named(delivered)} covers several analyses, and neither the package's name nor the method's type "
            "says which this is. The general table and the deliverable's limits are used."
        )
    elif analysis not in _ORGANIC:
        note = f"{_named(delivered)} ({analysis}) is inorganic, so {_BY_GENERAL}"
    elif series in ("OLM", "OLC"):
        name = analysis
        note = f"{_named(delivered)} has no method file for {analysis}, so the deliverable's limits are used."
    else:
        name = f"clp-{analysis}"
        if version.startswith("SOM01"):
            note = f"{_named(delivered)} has no method file of its own, so the criteria of the current CLP are used."
    return MethodMatch(name, suite, sim, "trace" if trace else None, note)
