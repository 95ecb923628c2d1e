"""A result's conclusion. Audits and models store one, so `store` defines it."""

from bench.store import Conclusion, ConclusionVerdict

__all__ = ["Conclusion", "ConclusionVerdict"]
