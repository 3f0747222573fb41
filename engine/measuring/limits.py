from ..association.limits import above, below, no_limits, with_limits

__all__ = ["above", "below", "no_limits", "with_limits"]
