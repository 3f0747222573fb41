"""What laboratories write in a result's place, as patterns that both Python and polars take."""

_NONDETECT = r"n[./]?d\.?|u|b[dqr]l|bmdl|(?:not|non)[ _-]?detect(?:ed)?|undetected"
_LIMIT = r"m?dl|m?rl|lo[dqr]|[pe]?ql|edl"

NONDETECT_WORDS = rf"(?i)^(?:{_NONDETECT}|< ?(?:{_LIMIT})?)$"
# What stands before the number in `<10`, `ND (10)`, `<LOD (0.5)` and `less than 10`.
BELOW = rf"(?:(?:{_NONDETECT}|< ?(?:{_LIMIT})) ?(?:[(@]|at)? ?<?|<=?|≤|lt|less than)"
NONDETECT_AT = rf"(?i)^{BELOW}? ?([0-9]*\.?[0-9]+(?:e[+-]?[0-9]+)?)\)? ?(?:uj?|nd)?$"
# An empty cell, as some programs write one. Beside a U it is only that.
ABSENT = r"(?i)^(?:n[./]?a\.?|not applicable)$"
NOT_ANALYZED = r"(?i)^(?:n[./]?[acrst]\.?|not (?:applicable|analy[sz]ed|reported|sampled|tested|requested))$"
