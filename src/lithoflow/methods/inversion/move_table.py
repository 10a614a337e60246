"""Which moves the sampler tries, and how often."""

from typing import NamedTuple

from lithoflow.methods.inversion.kernels import exchanges, moves
from lithoflow.methods.inversion.kernels import records as at


class Move(NamedTuple):
    action: int
    first: int
    second: int
    size: float  # of its first steps
    weight: int  # how often it is tried
    mantle_follows: bool = False  # so that the Moho keeps its contrast


MOVES = {
    "Ps time": Move(moves.SHIFT_VALUE, at.PS_TIME, 0, 0.1, 2),
    "PpPs time": Move(moves.SHIFT_VALUE, at.PPPS_TIME, 0, 0.3, 2),
    "both times": Move(moves.STRETCH_MOHO, 0, 0, 0.02, 1),
    "mean Vp": Move(moves.SHIFT_VALUE, at.MEAN_VP, 0, 0.1, 2),
    "all speeds": Move(moves.SCALE_SPEEDS, 1, 0, 0.02, 2),
    "all but the mantle's Vp": Move(moves.SCALE_SPEEDS, 0, 0, 0.02, 3),
    "Moho width": Move(moves.SHIFT_VALUE, at.WIDTH, 0, 0.2, 2),
    "mantle Vs": Move(moves.SHIFT_VALUE, at.MANTLE_VS, 0, 0.1, 2),
    "mantle Vp": Move(moves.SHIFT_VALUE, at.MANTLE_VP, 0, 0.1, 1),
    "coherence": Move(moves.SHIFT_VALUE, at.COHERENCE, 0, 0.2, 2),
    "loss": Move(moves.SHIFT_VALUE, at.LOSS, 0, 0.5, 1),
    "noise": Move(moves.SHIFT_VALUE, at.NOISE, 0, 0.1, 1),
    "S noise": Move(moves.SHIFT_VALUE, at.S_NOISE, 0, 0.2, 1),
    "dispersion noise": Move(moves.SHIFT_VALUE, at.DISPERSION_NOISE, 0, 0.2, 1),
    "water depth": Move(moves.SHIFT_VALUE, at.WATER, 0, 0.005, 1),
    "ice thickness": Move(moves.SHIFT_FEATURE, at.ICE, 0, 0.02, 2),
    "sediment time": Move(moves.SHIFT_FEATURE, at.SEDIMENT, 0, 0.05, 3),
    "sediment Vs": Move(moves.SHIFT_FEATURE, at.SEDIMENT, 1, 0.05, 2),
    "sediment speeds": Move(moves.SCALE_SEDIMENT, at.SEDIMENT, 0, 0.05, 3),
    "sediment Vp": Move(moves.SHIFT_FEATURE, at.SEDIMENT, 2, 0.05, 1),
    "sediment boundary": Move(moves.TRADE_TIME, at.SEDIMENT, 0, 0.05, 2),
    "crust step time": Move(moves.SHIFT_FEATURE, at.CRUST_STEP, 0, 0.3, 3),
    "crust step size": Move(moves.SHIFT_FEATURE, at.CRUST_STEP, 1, 0.03, 1),
    "crust step size, with the mantle": Move(moves.SHIFT_FEATURE, at.CRUST_STEP, 1, 0.03, 3, True),
    "crust layer": Move(moves.TRADE_STEP, at.CRUST_STEP, 0, 0.03, 1),
    "mantle step depth": Move(moves.SHIFT_FEATURE, at.MANTLE_STEP, 0, 5.0, 1),
    "mantle step size": Move(moves.SHIFT_FEATURE, at.MANTLE_STEP, 1, 0.02, 1),
    "mantle step width": Move(moves.SHIFT_FEATURE, at.MANTLE_STEP, 2, 0.2, 1),
    "ice or none": Move(moves.BIRTH_OR_DEATH, at.ICE, 0, 0.0, 1),
    "sediment count": Move(moves.BIRTH_OR_DEATH, at.SEDIMENT, 0, 0.0, 3),
    "split or merged sediment": Move(moves.SPLIT_SEDIMENT, 0, 0, 0.0, 3),
    "crust step count": Move(moves.BIRTH_OR_DEATH, at.CRUST_STEP, 0, 0.0, 2, True),
    "small crust step": Move(moves.SMALL_BIRTH, 0, 0, 0.0, 4, True),
    "crust layer or none": Move(moves.LAYER_BIRTH, 0, 0, 0.0, 2, True),
    "split or merged step": Move(moves.SPLIT_OR_MERGE, 0, 0, 0.0, 2, True),
    "Moho and a step": Move(moves.EXCHANGE_MOHO, exchanges.KEPT, 0, 0.0, 4),
    "Moho and no step": Move(moves.EXCHANGE_MOHO, exchanges.DROPPED, 0, 0.0, 4),
    "mantle step count": Move(moves.BIRTH_OR_DEATH, at.MANTLE_STEP, 0, 0.0, 2),
}
for _name, _kind in (("melt", at.MELT), ("slab", at.SLAB)):
    MOVES |= {
        f"{_name} top": Move(moves.SHIFT_FEATURE, _kind, 0, 0.1, 2),
        f"{_name} thickness": Move(moves.SHIFT_FEATURE, _kind, 1, 0.1, 2),
        f"{_name} Vs": Move(moves.SHIFT_FEATURE, _kind, 2, 0.05, 2),
        f"{_name} or none": Move(moves.BIRTH_OR_DEATH, _kind, 0, 0.0, 1),
    }
_ONLY_WITH_S = ("S noise", "mantle step width")
_MANTLE_WEIGHT = 3  # times as often, once there are data that see the mantle


def chosen_moves(with_s: bool) -> list[Move]:
    if not with_s:
        return [move._replace(weight=0) if name in _ONLY_WITH_S else move for name, move in MOVES.items()]
    return [
        move._replace(weight=move.weight * _MANTLE_WEIGHT) if name.startswith("mantle step") else move
        for name, move in MOVES.items()
    ]
