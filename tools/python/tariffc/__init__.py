"""Exact, dated rules for electricity tariffs. Start with `Pack`; `tariffc.spark` runs one on Spark."""

from ._engine import version
from ._pack import Pack, Result
from ._records import Error, Explanation, Message, Step, TariffWarning, Verdict, Verification

__version__: str = version
del version

__all__ = [
    "Error",
    "Explanation",
    "Message",
    "Pack",
    "Result",
    "Step",
    "TariffWarning",
    "Verdict",
    "Verification",
]

# Tracebacks and pickles then use the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
