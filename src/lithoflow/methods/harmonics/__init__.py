"""The isotropic receiver function."""

from lithoflow.methods.harmonics.isotropic import isotropic_receiver_function

__all__ = ["isotropic_receiver_function"]
