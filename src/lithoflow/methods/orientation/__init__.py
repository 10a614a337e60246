"""The sensor's orientation."""

from lithoflow.methods.orientation.estimate import measure_orientation

__all__ = ["measure_orientation"]
