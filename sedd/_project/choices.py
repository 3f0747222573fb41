"""The project's answers where an action table offers a choice or leaves it to judgment."""

from sedd._project.entry import Entry
from sedd.engine.criteria.project import pattern
from sedd.engine.criteria.rules import DETECT_ACTIONS, NONDETECT_ACTIONS, Rule, rules_of

_SIDES = {"detect": DETECT_ACTIONS, "nondetect": NONDETECT_ACTIONS}


def choices(project: Entry) -> dict[str, tuple[str | None, str | None]]:
    """By rule ID. An ID outranks a pattern, a longer pattern a shorter, and any of them [judgment]."""
    defaults, entries = project.child("judgment"), list(project.children("choice"))
    if not entries and not defaults.table:
        return {}
    rules = {rule.id: rule for rule in rules_of() if rule.outcome != "pass"}
    defaults.allow(*_SIDES)
    chosen = {
        (rule.id, side): action
        for side, action in _actions(defaults).items()
        for rule in rules.values()
        if _offered(rule, side)[0] == "judgment"
    }
    for entry in entries:
        entry.allow("rule", *_SIDES)
    named = [(name, entry) for entry in entries for name in entry.texts("rule", needed=True)]
    for name, entry in sorted(named, key=lambda pair: (pair[0] in rules, len(pair[0]))):
        if not (actions := _actions(entry)):
            raise entry.fault("give the action for a detect, a nondetect or both.")
        matching = [rule for rule in rules.values() if pattern(name).fullmatch(rule.id)]
        if not matching:
            entry.one_of(name, rules, "rule (`sedd rules` lists them)", "rule")
        for side, action in actions.items():
            # A pattern settles only what is open. It takes the rule's own ID to overrule the table.
            open_to = [rule for rule in matching if name in rules or _allows(rule, side, action)]
            if not open_to:
                raise entry.fault(f"no rule that matches {name} offers {action} for a {side}.", side)
            chosen |= {(rule.id, side): action for rule in open_to}
    return {rule: (chosen.get((rule, "detect")), chosen.get((rule, "nondetect"))) for rule, _ in chosen}


def _actions(entry: Entry) -> dict[str, str]:
    found = {}
    for side, allowed in _SIDES.items():
        if word := entry.text(side):
            word = next((each for each in allowed if each.casefold() == word.casefold()), word)
            found[side] = entry.one_of(word, allowed, f"action for a {side}", side)
    return found


def _offered(rule: Rule, side: str) -> tuple[str, ...]:
    return rule.detect if side == "detect" else rule.nondetect


def _allows(rule: Rule, side: str, action: str) -> bool:
    offered = _offered(rule, side)
    return action in offered or "judgment" in offered or (action == "judgment" and len(offered) > 1)
