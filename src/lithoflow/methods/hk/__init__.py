"""H-κ stacking."""

from lithoflow.methods.hk.estimate import hk_stack

__all__ = ["hk_stack"]
