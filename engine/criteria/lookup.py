"""The one object that checks ask about methods, limits and the project's wishes."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeVar

from .analytes import synonyms
from .compounds import listed_associations
from .limit_table import LimitQuery, LimitTable, applies, breadth
from .method_files import shipped
from .project import SOLID_KINDS, Named, Project, Wish, matrix_kinds, pattern
from .project_methods import closeness
from .recognise import MethodMatch, is_sim, recognise
from .schema import Association, Limit, Method, StandardKind, alias

T = TypeVar("T")


def _has_wildcards(wish: Wish[Named]) -> bool:
    return not {"*", "?"}.isdisjoint(wish.value.name)


def _digits(name: str) -> str:
    """Names that differ only in case have the same."""
    return "".join(filter(str.isdigit, name))


def _of_kind(wish: Wish[Any], matrix: str | None, delivered: str | None) -> bool:
    """A limit for sediment passes over a soil, but not over a sample that is only called a solid."""

    def of_class(kinds: frozenset[str]) -> frozenset[str]:
        return kinds & SOLID_KINDS if matrix == "soil" else kinds - SOLID_KINDS

    wanted, stated = of_class(wish.matrix_kinds), of_class(matrix_kinds(delivered or ""))
    return not wanted or not stated or not wanted.isdisjoint(stated)


class _Variant(NamedTuple):
    method: Method
    spellings: dict[str, int]  # the project's spellings that mean it, and how closely


@dataclass(frozen=True, eq=False)
class Criteria:
    """Made for one review, because it notes which of the project's wishes have `matched`."""

    project: Project = field(default_factory=Project)
    matched: set[Wish[Any]] = field(default_factory=set, repr=False)
    _variants: dict[str, _Variant] = field(default_factory=dict, repr=False)
    _limits: dict[tuple[str, str, str], list[Wish[Limit]]] = field(default_factory=dict, repr=False)
    _tables: dict[str, LimitTable] = field(default_factory=dict, repr=False)

    def recognise(
        self, delivered: str, hints: Sequence[str], amend: Callable[[MethodMatch], MethodMatch] | None = None
    ) -> MethodMatch:
        """The method that a laboratory means. Hints are the package name, the method type and the like.

        `amend` may change a match that the project has no say in.
        """
        meant = delivered
        for wish in self.project.method_aliases:
            if alias(wish.value.name) == alias(delivered) or pattern(wish.value.name).fullmatch(delivered):
                self.matched.add(wish)
                meant = wish.value.others[0]
                break
        if own := self._own_method(meant):
            match = MethodMatch(own.name, alias(delivered), is_sim([delivered, *hints]), None, own.note)
        else:
            match = recognise(meant, hints)
            if meant != delivered:
                # An alias says which criteria apply. It does not make two of the laboratory's methods one.
                sim = match.sim or is_sim([delivered])
                match = match._replace(suite=f"{match.suite} {alias(delivered)}", sim=sim)
            elif amend and not self._own_method(match.method):
                match = amend(match)
            own = self._own_method(match.method)
            match = match._replace(method=own.name, note=own.note or match.note) if own else match
        return match._replace(method=self._variant_name(match, (delivered, meant)))

    def method(self, name: str) -> Method:
        return self._variant(name).method

    def spellings(self, names: Iterable[str]) -> frozenset[str]:
        """Every alias by which criteria may name the analyte that has these names."""
        known = synonyms(names)
        for wish in self.project.analyte_aliases:
            if alias(wish.value.name) in known:
                self.matched.add(wish)
                known |= synonyms(wish.value.others)
        return known

    def wishes(self, wishes: Iterable[Wish[T]], method: str) -> list[Wish[T]]:
        """Those that hold for this method, the one that names it most closely first."""
        spellings = self._variant(method).spellings
        close = {wish: max((spellings.get(name, -1) for name in wish.methods), default=0) for wish in wishes}
        return sorted((wish for wish in close if close[wish] >= 0), key=lambda wish: -close[wish])

    def meets(self, spelling: str) -> bool:
        """Whether a method of this review is one that the project's spelling means."""
        return any(spelling in variant.spellings for variant in self._variants.values())

    def requirement(self, method: str, qc: str) -> Literal["required", "expected"] | None:
        if own := [wish for wish in self.wishes(self.project.required_qc, method) if qc in wish.value]:
            self.matched.update(own)
            return "required" if own[0].value[qc] else None
        found = self.method(method)
        return "required" if qc in found.requires else "expected" if qc in found.expects else None

    def project_limits(self, query: LimitQuery) -> list[Limit]:
        key = (query.method, query.check, query.figure)
        if key not in self._limits:
            own = (wish for wish in self.project.limits if (wish.value.check, wish.value.figure) == key[1:])
            self._limits[key] = sorted(
                self.wishes(own, query.method), key=lambda wish: (breadth(wish.value), not wish.matrix_kinds)
            )
        found = [
            wish
            for wish in self._limits[key]
            if applies(wish.value, query) and _of_kind(wish, query.matrix, query.delivered_matrix)
        ]
        self.matched.update(found)
        return [wish.value for wish in found]

    def method_limits(self, query: LimitQuery) -> list[Limit]:
        found, method = self._table(query.method).matching(query), self.method(query.method)
        if not method.based_on or method.name not in self._own_methods:
            return found
        # What a user writes outranks the base, however narrow or fixed the base's limit is.
        written = method.limits[: len(method.limits) - len(shipped(method.based_on).limits)]
        own = [each for each in found if each in written]
        low, high = any(each.low for each in own), any(each.high for each in own)
        return own + [
            replace(each, low=None if low else each.low, high=None if high else each.high)
            for each in found
            if each not in own
        ]

    def limited_analytes(self, method: str, check: str, figure: str) -> set[str]:
        """The aliases for which the method or the project has a limit of their own."""
        return self._table(method).analytes(check, figure) | self._project_table.analytes(check, figure)

    def project_associations(self, method: str, kind: StandardKind) -> list[Association]:
        own = self.wishes(self.project.associations, method)
        return [wish.value for wish in own if wish.value.kind == kind]

    def method_associations(self, method: str, kind: StandardKind) -> list[Association]:
        found = self.method(method)
        own = [each for each in found.associations if each.kind == kind]
        return own or listed_associations(found.fraction, kind)

    def choice(self, rule: str) -> tuple[str | None, str | None]:
        """The project's own detect and non-detect actions for a rule."""
        return self.project.choices.get(rule, (None, None))

    def field_duplicates(self, sample_ids: Collection[str]) -> dict[str, str]:
        """Each field duplicate that the project names, and its parent."""
        as_delivered = {name.casefold(): name for name in sample_ids}
        pairs: dict[str, str] = {}
        for wish, name, parts in self._naming(self.project.field_duplicates, sample_ids):
            first, *rest = wish.value.others[0].split("*")
            parent = first + "".join(part + text for part, text in zip(parts, rest, strict=False))
            if parent.casefold() != name.casefold():
                pairs.setdefault(name, as_delivered.get(parent.casefold(), parent))
        return pairs

    def field_blanks(self, sample_ids: Collection[str]) -> dict[str, list[str] | None]:
        """Each field blank that the project names, and its samples (None: as the deliverable ties them)."""
        blanks: dict[str, list[str] | None] = {}
        for wish, name, _ in self._naming(self.project.field_blanks, sample_ids):
            governs = [pattern(each) for each in wish.value.others]
            own = (other for other in sample_ids if any(each.fullmatch(other) for each in governs))
            blanks.setdefault(name, list(own) if governs else None)
        return blanks

    def pe_samples(self, sample_ids: Collection[str]) -> set[str]:
        return {name for _, name, _ in self._naming(self.project.pe_samples, sample_ids)}

    def is_frozen(self, sample: str, method: str, matrix: str | None, delivered_matrix: str | None) -> bool:
        """Whether the project says that this sample was kept frozen."""
        found = [
            wish
            for wish in self.wishes(self.project.frozen, method)
            if (not wish.value.matrix or matrix in wish.value.matrix)
            and _of_kind(wish, matrix, delivered_matrix)
            and any(pattern(name).fullmatch(sample) for name in wish.value.samples or ("*",))
        ]
        self.matched.update(found)
        return bool(found)

    def describe(self) -> dict[str, Any]:
        """What this review was judged by: the method files, and the project's files with their hashes."""
        used = {variant.method.name: variant.method for variant in self._variants.values()}
        project = self.project
        return {
            "methods": [
                {"name": name, "title": method.title, "from_project": name in self._own_methods}
                for name, method in sorted(used.items())
            ],
            "project": {"name": project.name, "files": [file._asdict() for file in project.files]}
            if project.files
            else None,
        }

    def _naming(
        self, wishes: Iterable[Wish[Named]], sample_ids: Collection[str]
    ) -> list[tuple[Wish[Named], str, tuple[str, ...]]]:
        """Each wish with each sample that it names, and what its stars stood for. Plain names come first."""
        if not (wishes := sorted(wishes, key=_has_wildcards)):
            return []
        alike: dict[str, list[str]] = {}
        for name in sample_ids:
            alike.setdefault(_digits(name), []).append(name)
        found = [
            (wish, name, match.groups())
            for wish in wishes
            for name in (sample_ids if _has_wildcards(wish) else alike.get(_digits(wish.value.name), ()))
            if (match := pattern(wish.value.name).fullmatch(name))
        ]
        self.matched.update(wish for wish, _, _ in found)
        return found

    def _table(self, method: str) -> LimitTable:
        if method not in self._tables:
            self._tables[method] = LimitTable(self.method(method).limits)
        return self._tables[method]

    @cached_property
    def _project_table(self) -> LimitTable:
        return LimitTable(wish.value for wish in self.project.limits)

    @cached_property
    def _own_methods(self) -> dict[str, Method]:
        return {method.name: method for method in self.project.methods}

    def _own_method(self, name: str) -> Method | None:
        return next((each for each in self.project.methods if closeness(each.name, name) == 3), None)

    @cached_property
    def _spelled(self) -> list[str]:
        project = self.project
        groups = (project.limits, project.associations, project.required_qc, project.target_lists)
        wishes = [wish for group in (*groups, project.expected_samples, project.frozen) for wish in group]
        return sorted({name for wish in wishes for name in wish.methods})

    def _closeness(self, method: Method, names: Sequence[str], match: MethodMatch | None) -> dict[str, int]:
        ranks = {
            spelling: max(closeness(spelling, name, method, match) for name in names)
            for spelling in self._spelled
        }
        return {spelling: rank for spelling, rank in ranks.items() if rank}

    def _variant(self, name: str) -> _Variant:
        if name not in self._variants:
            method = self._own_methods.get(name) or shipped(name)
            self._variants[name] = _Variant(method, self._closeness(method, [name], None))
        return self._variants[name]

    def _variant_name(self, match: MethodMatch, names: Sequence[str]) -> str:
        """Methods that share a file, as all unknown ones do, get names apart where the project treats them apart."""
        method = self._own_methods.get(match.method) or shipped(match.method)
        spellings = self._closeness(method, [*names, method.name], match)
        name = match.method
        if spellings != self._closeness(method, [name], None):
            name += f" as {', '.join(f'{spelling}:{rank}' for spelling, rank in spellings.items())}"
        self._variants[name] = _Variant(method, spellings)
        return name
