"""Vent models. A new kind is one module, named in `VENT_KINDS`."""

from acs.maths.specs import Kinds
from disturbances.vents.dump import DumpVent
from disturbances.vents.liquid import LiquidVent
from disturbances.vents.pairs import Pair
from disturbances.vents.steady import PulsedVent, SteadyVent
from disturbances.vents.vent import Discharge, Vent

VENT_KINDS: Kinds[Vent] = Kinds("vent", SteadyVent, PulsedVent, DumpVent, LiquidVent, default="steady")

__all__ = ["VENT_KINDS", "Discharge", "DumpVent", "LiquidVent", "Pair", "PulsedVent", "SteadyVent", "Vent"]
