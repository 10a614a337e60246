"""PmP times."""

from lithoflow.methods.pmp.estimate import pick_pmp

__all__ = ["pick_pmp"]
