"""Screened stacks of S receiver functions."""

from lithoflow.methods.stacking.s_stacks import stack_receiver_functions

__all__ = ["stack_receiver_functions"]
