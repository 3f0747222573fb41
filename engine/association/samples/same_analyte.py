"""The one place where an analyte is recognised: by its CAS number, its ID or its name, unless those conflict."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from sedd._model.cas import is_valid_cas

from ...context import Context, once
from ...criteria.analytes import cas_of
from ...criteria.schema import alias
from ..isotope_dilution.compound_names import identify
from .records import samples
from .roles import FIELD

_STANDARDS = ["Surrogate", "Internal_Standard", "Tracer"]
_REPLICATE = re.compile(r"(?i)[ (_-]+(rep(licate)?|run) ?\d\)?$")
_SEPARATOR = "\x1f"
_SPELLED_BY = ("id", "cas", "name")


def analyte_id() -> pl.Expr:
    return pl.coalesce(
        "client_analyte_id", "cas_registry_number", "analyte_name", "lab_analyte_id", pl.lit("")
    )


def analyte_key(context: Context) -> pl.Expr:
    """What `analyte` holds in every frame, for any node that names an analyte."""
    own = analyte_id().str.to_uppercase()
    if not (others := _other_keys(context)):
        return own
    spelled = pl.concat_str([part.fill_null("") for part in _spelling().values()], separator=_SEPARATOR)
    return pl.coalesce(spelled.replace_strict(others, default=None, return_dtype=pl.String), own)


def _spelling() -> dict[str, pl.Expr]:
    name = pl.coalesce("analyte_name", "client_analyte_name")
    return {"id": analyte_id(), "cas": pl.col("cas_registry_number"), "name": name}


@dataclass(eq=False)
class _Spelling:
    id: str
    cas: str | None
    name: str | None
    is_standard: bool
    meant: tuple[str, ...]  # what the project says that it stands for
    places: set[int] = field(default_factory=set)  # the analyses that list it

    @cached_property
    def number(self) -> str | None:
        return next((each.lstrip("0") for each in (self.cas, self.id) if each and is_valid_cas(each)), None)

    @cached_property
    def words(self) -> str:
        """Its name, for which an ID that is no number stands in."""
        return alias(_REPLICATE.sub("", self.name or ("" if is_valid_cas(self.id) else self.id)))

    @cached_property
    def named(self) -> str | None:
        """The CAS number of the compound that is known by its name."""
        return next(filter(None, map(cas_of, (*self.meant, self.words))), None)

    @cached_property
    def compound(self) -> str | None:
        found = identify([self.id, self.name or self.id, self.cas])
        return found.name if found else None

    @cached_property
    def clues(self) -> set[str]:
        texts = (self.id, self.words, self.number, self.named, *self.meant)
        return {alias(each) for each in texts if each} - {""} | {self.id.upper()}

    def conflicts(self, other: "_Spelling") -> bool:
        def differ(part: str) -> bool:
            own, theirs = getattr(self, part), getattr(other, part)
            return bool(own and theirs and own != theirs)

        same_id = self.id.upper() == other.id.upper()
        same_name = not differ("words") or (self.named is not None and self.named == other.named)
        if same_id and same_name:
            return differ("compound")
        if differ("number") or differ("named") or differ("compound") or self.places & other.places:
            return True
        # A labeled standard is often lent its native's CAS number, and a surrogate may be a target elsewhere.
        return not same_id and self.words != other.words and self.is_standard != other.is_standard


@once
def _other_keys(context: Context) -> dict[str, str]:
    """The key of each spelling whose own ID is not its key. The field results' spelling comes first, and lends it."""
    spellings = _contested(context)
    groups: dict[str, list[_Spelling]] = {}
    by_clue: dict[str, dict[str, None]] = defaultdict(dict)
    others = {}
    for each in spellings:
        shared = Counter(key for clue in sorted(each.clues) for key in by_clue[clue])
        fitting = [key for key in shared if not any(map(each.conflicts, groups[key]))]
        own = each.id.upper()
        fresh = f"{own} {each.name or each.cas}".upper() if own in groups else own
        key = max(
            fitting,
            key=lambda key: (sum(map(len, (each.clues & one.clues for one in groups[key][:1]))), key == own),
            default=fresh,
        )
        groups.setdefault(key, []).append(each)
        for clue in each.clues:
            by_clue[clue][key] = None
        if key != own:
            others[_SEPARATOR.join(part or "" for part in (each.id, each.cas, each.name))] = key
    return others


def _contested(context: Context) -> list[_Spelling]:
    """The spellings that share a clue with another. A TIC is a guess, and is known by its ID alone."""
    deliverable = context.deliverable
    from_field = samples(context).filter(pl.col("role").is_in(FIELD))["owner"].implode()
    kind = pl.col("analyte_type").fill_null("Target")
    sources = (
        (
            deliverable.results,
            kind,
            pl.col("owner").is_in(from_field),
            pl.struct("parent", "lab_analysis_id"),
        ),
        (deliverable.analytes, kind, pl.lit(False), pl.col("parent")),
        (deliverable.peak_comparisons, pl.lit(None, pl.String), pl.lit(False), pl.col("node")),
    )
    named = pl.concat(
        frame.lazy()
        .filter(typed.ne_missing("TIC"), analyte_id() != "")
        .select(**_spelling(), standard=typed.is_in(_STANDARDS), leads=leads, place=place.hash())
        for frame, typed, leads, place in sources
    )
    distinct = (
        named.group_by(_SPELLED_BY)
        .agg(pl.col("standard").all(), pl.col("leads").any(), pl.len())
        .sort(~pl.col("leads"), -pl.col("len").cast(pl.Int64), *_SPELLED_BY, nulls_last=True)
        .collect(engine="in-memory")
    )
    meant = {alias(wish.value.name): wish.value.others for wish in context.criteria.project.analyte_aliases}
    spellings = {
        (own_id, cas, name): _Spelling(
            own_id, cas, name, standard, meant.get(alias(own_id)) or meant.get(alias(name or ""), ())
        )
        for own_id, cas, name, standard, *_ in distinct.rows()
    }
    uses = Counter(clue for each in spellings.values() for clue in each.clues)
    is_contested = [any(uses[clue] > 1 for clue in each.clues) for each in spellings.values()]
    if not any(is_contested):
        return []
    contested = distinct.filter(is_contested).lazy()
    placed = named.join(contested, on=_SPELLED_BY, how="semi", nulls_equal=True).group_by(_SPELLED_BY)
    for own_id, cas, name, places in placed.agg(pl.col("place").unique()).collect(engine="in-memory").rows():
        spellings[own_id, cas, name].places = set(places)
    return [each for each, wanted in zip(spellings.values(), is_contested, strict=True) if wanted]
