from lithoflow.interactive.station import Station
from lithoflow.synthetic.dataset import example_data

__all__ = ["Station", "example_data"]
__version__: str
