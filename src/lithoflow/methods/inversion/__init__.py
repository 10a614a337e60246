"""The Bayesian inversion for the crust and the lid."""

from lithoflow.methods.inversion.estimate import invert

__all__ = ["invert"]
