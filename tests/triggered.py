"""Notes which rows of the action tables the tests trigger."""

from sedd.engine.hw25 import totals
from sedd.engine.judging import calculated, findings

RULES = set()


def start_noting():
    find_rule = findings.find_rule

    def noting(fraction, check, band):
        rule = find_rule(fraction, check, band)
        RULES.add(rule.id)
        return rule

    findings.find_rule = totals.find_rule = calculated.find_rule = noting
