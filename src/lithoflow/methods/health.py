"""The public path of `sensor_orientation`."""

from lithoflow.methods.orientation.from_windows import sensor_orientation

__all__ = ["sensor_orientation"]
