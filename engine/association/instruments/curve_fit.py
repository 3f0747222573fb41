"""Least squares for every regression curve at once, and reading an amount back off a curve."""

import polars as pl

from ..declared import Number, columns, without
from ..settled import settled

# What a regression adds to `curves`. Of an average, `r_text` and `r_squared_text` are as stated and the rest null.
FIT = columns(
    without(settled("r", "the correlation coefficient"), "r_error"),
    without(settled("r_squared", "the coefficient of determination"), "r_squared_error"),
    {
        f"fit{power}": Number(f"the coefficient of x to the power {power} in our own fit")
        for power in range(3)
    },
    rse=Number("the relative standard error, in percent"),
    refit_lowest=Number("the lowest level's error when read back off the fit, in percent"),
    refit_worst=Number("the worst such error of the other levels"),
)
_KEYS = ["curve", "peak"]
_ROUNDING = 0.0005  # what the rounding of the points may do to a coefficient of determination


def read_back(y: pl.Expr) -> pl.Expr:
    """The `x` at which the curve `fit0`, `fit1`, `fit2` rises through `y`. Null where it never does."""
    rise, slope = y - pl.col("fit0"), pl.col("fit1")
    x = 2 * rise / (slope + (slope * slope + 4 * pl.col("fit2") * rise).sqrt())
    return pl.when(x.is_finite()).then(x)


def with_fit(curves: pl.DataFrame, points: pl.DataFrame) -> pl.DataFrame:
    """Adds the coefficients, `fit_r_squared` with its `fit_least` and `fit_most`, `rse` and the refits (percent)."""
    named = pl.concat_str(
        "calibration_type", "weighting", separator=" ", ignore_nulls=True
    ).str.to_lowercase()
    weighting = pl.col("weighting").str.to_lowercase()
    shapes = curves.filter(pl.col("kind") != "average").select(
        *_KEYS,
        quadratic=pl.col("kind") == "quadratic",
        forced=named.str.contains("force|zero|origin"),
        power=pl.when(weighting.str.contains("square|2|²"))
        .then(2)
        .when(
            weighting.str.contains("inverse|1/") | (weighting.is_null() & named.str.contains(r"\bweighted"))
        )
        .then(1)
        .otherwise(0),
    )
    x, y, u, w = (pl.col(name) for name in "xyuw")
    frame = points.select(*_KEYS, "x", "y").drop_nulls().join(shapes, on=_KEYS)
    frame = frame.filter((x > 0) | (pl.col("power") == 0)).sort(*_KEYS, "x", "y")
    frame = frame.with_columns(top=x.max().over(_KEYS)).with_columns(u=x / pl.col("top"))
    frame = frame.with_columns(w=u.pow(-pl.col("power").cast(pl.Float64)))
    sums = frame.group_by(_KEYS).agg(
        pl.col("quadratic", "forced", "top").first(),
        *((w * u.pow(power)).sum().alias(f"s{power}") for power in range(5)),
        *((w * y * u.pow(power)).sum().alias(f"t{power}") for power in range(3)),
        spare=x.n_unique().cast(pl.Int32) - 2 - pl.col("quadratic").first().cast(pl.Int32),
    )
    fits = sums.filter(pl.col("spare") > 0).select(*_KEYS, "spare", **_coefficients())
    frame = frame.join(fits, on=_KEYS, maintain_order="left").with_columns(
        miss=y - pl.col("fit0") - pl.col("fit1") * x - pl.col("fit2") * x * x,
        error=pl.when(x > 0).then(100 * (read_back(y) - x) / x),
    )
    miss, error, spare = pl.col("miss").pow(2), pl.col("error"), pl.col("spare").first()
    others = error.filter(x > x.filter(x > 0).min())
    quality = frame.group_by(_KEYS).agg(
        pl.col("fit0", "fit1", "fit2").first(),
        fit_r_squared=1 - (w * miss).sum() / (w * (y - (w * y).sum() / w.sum()).pow(2)).sum(),
        unweighted=1 - miss.sum() / (y - y.mean()).pow(2).sum(),
        adjusted=1 - (miss.sum() / spare) / y.var(),
        about_zero=1 - (w * miss).sum() / (w * y * y).sum(),
        pearson=pl.corr("x", "y").pow(2),
        forced=pl.col("forced").first(),
        rse=(error.pow(2).sum() / spare).sqrt(),
        refit_lowest=error.drop_nulls().first(),
        refit_worst=others.sort_by(others.abs()).last(),
    )
    # Data systems differ in how they work out r² for a weighted or forced curve, and any of their ways is accepted.
    ways = ["fit_r_squared", "unweighted", "adjusted", "pearson", pl.when("forced").then("about_zero")]
    quality = quality.with_columns(
        fit_least=pl.min_horizontal(ways) - _ROUNDING, fit_most=pl.max_horizontal(ways) + _ROUNDING
    ).drop("unweighted", "adjusted", "about_zero", "pearson", "forced")
    return curves.join(quality, on=_KEYS, how="left", maintain_order="left")


def _coefficients() -> dict[str, pl.Expr]:
    """Cramer's rule on the normal equations. A term that the curve lacks gets the equation "it is zero"."""
    terms = [(~pl.col("forced")).cast(pl.Float64), pl.lit(1.0), pl.col("quadratic").cast(pl.Float64)]
    columns = [
        [pl.col(f"s{i + j}") * terms[i] * terms[j] + (1 - terms[i]) * float(i == j) for i in range(3)]
        for j in range(3)
    ]
    right = [pl.col(f"t{i}") * terms[i] for i in range(3)]

    def determinant(matrix: list[list[pl.Expr]]) -> pl.Expr:
        a, b, c = matrix
        return (
            a[0] * (b[1] * c[2] - b[2] * c[1])
            - a[1] * (b[0] * c[2] - b[2] * c[0])
            + a[2] * (b[0] * c[1] - b[1] * c[0])
        )

    return {
        f"fit{j}": determinant([*columns[:j], right, *columns[j + 1 :]])
        / determinant(columns)
        / pl.col("top").pow(j)
        for j in range(3)
    }
