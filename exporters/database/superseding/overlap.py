"""Which samples of two submissions of one laboratory and method are the same."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from .submission import Sample, Submission

Pair = tuple[Sample, Sample]


def is_one_sdg(one: Submission, other: Submission) -> bool:
    """A file's name, which stands in for an SDG that is not stated, shows nothing."""
    is_known = one.samples is not None and other.samples is not None
    return one.sdg == other.sdg and bool(one.sdg_stated or other.sdg_stated or not is_known)


def shared_samples(one: Submission, other: Submission) -> list[Pair]:
    """The same pairs whichever is named first."""
    if one.sdg != other.sdg and one.sdg_stated is not False and other.sdg_stated is not False:
        return []
    own, theirs, in_one_sdg = one.samples or (), other.samples or (), is_one_sdg(one, other)
    named = list(_pairs(own, theirs, lambda each: [each.name.strip().casefold()]))
    by_laboratory = list(_pairs(own, theirs, lambda each: each.lab_names, only_one=True))
    found = [pair for pair in named if _is_one_event(*pair)]
    found += [pair for pair in _unpaired(by_laboratory, found) if _is_one_event(*pair)]
    if found or in_one_sdg:
        # The date may be what was corrected.
        found += [pair for pair in _unpaired(named, found) if _may_be_one(*pair, in_one_sdg)]
        found += _unpaired(by_laboratory, found) if in_one_sdg else []
    left = [
        [each for each in side if all(each is not pair[at] for pair in found)]
        for at, side in enumerate((own, theirs))
    ]
    alike = _pairs(left[0], left[1], lambda each: [each.content], only_one=True)
    found += [
        pair for pair in alike if _was_renamed(*pair, is_related=bool(found) or _is_later_version(one, other))
    ]
    return [pair for pair in found if _measures_the_same(*pair)]


def _pairs(
    own: Sequence[Sample],
    theirs: Sequence[Sample],
    keys: Callable[[Sample], Iterable[str]],
    only_one: bool = False,
) -> Iterator[Pair]:
    index = defaultdict(list)
    for sample in theirs:
        for key in keys(sample):
            index[key].append(sample)
    times = Counter(key for sample in own for key in keys(sample))
    for sample in own:
        usable = (key for key in keys(sample) if not only_one or times[key] == len(index[key]) == 1)
        yield from ((sample, each) for each in dict.fromkeys(each for key in usable for each in index[key]))


def _unpaired(pairs: list[Pair], found: list[Pair]) -> list[Pair]:
    own, theirs = ({id(pair[at]) for pair in found} for at in (0, 1))
    return [(one, other) for one, other in pairs if id(one) not in own and id(other) not in theirs]


def _share_a_lab_name(one: Sample, other: Sample) -> bool:
    return not set(one.lab_names).isdisjoint(other.lab_names)


def _is_one_event(one: Sample, other: Sample) -> bool:
    if one.collected and other.collected:
        is_one_day = one.collected[:10] == other.collected[:10]
        return one.collected == other.collected or (is_one_day and _share_a_lab_name(one, other))
    is_one_run = one.analyzed == other.analyzed != ""
    return is_one_run and (one.collected == other.collected or _share_a_lab_name(one, other))


def _may_be_one(one: Sample, other: Sample, in_one_sdg: bool) -> bool:
    """Of two with one name. A laboratory may give a whole project one SDG, and then the name comes round again."""
    if _share_a_lab_name(one, other):
        return True
    is_another = one.lab_names and other.lab_names and one.collected[:10] != other.collected[:10]
    return in_one_sdg and not (is_another and one.collected and other.collected)


def _is_later_version(one: Submission, other: Submission) -> bool:
    return is_one_sdg(one, other) and one.version != other.version


def _was_renamed(one: Sample, other: Sample, is_related: bool) -> bool:
    """Of two with the same times and values. Two clean samples of one day and one batch are alike by chance."""
    is_timed = all(time and not time.endswith("00:00:00") for time in (one.collected, one.analyzed))
    return bool(one.collected) and (is_timed or (is_related and not (one.lab_names and other.lab_names)))


def _measures_the_same(one: Sample, other: Sample) -> bool:
    """Total and dissolved metals of one sample may come in two files."""
    both = (one.phases, other.phases), (one.analytes, other.analytes)
    return not any(own and theirs and set(own).isdisjoint(theirs) for own, theirs in both)
