"""The [control] table: pointing, the controller and momentum management."""

from typing import Annotated

from pydantic import BeforeValidator, SerializeAsAny

from acs.controller.settings import ControllerSettings
from acs.modes import POINTING_MODES
from acs.modes.mode import PointingMode
from acs.momentum.managers import MOMENTUM_MANAGERS
from acs.momentum.managers.manager import MomentumManager
from acs.specs.quantities import Flag, Quaternion

Mode = Annotated[str | SerializeAsAny[PointingMode], BeforeValidator(POINTING_MODES.read_named)]
Management = Annotated[str | SerializeAsAny[MomentumManager], BeforeValidator(MOMENTUM_MANAGERS.read_named)]


class Control(ControllerSettings):
    """The `[control]` table: the pointing mode, the controller's settings and the momentum manager."""

    mode: Mode | None = None  # inertial if there are CMGs, else off
    attitude: Quaternion | None = None  # what inertial mode holds; by default the initial attitude
    thrusters: Flag | None = None  # on if the scenario describes them
    momentum_management: Management | None = None  # by default the mode's usual one
    daytime_offsets: Flag = False  # on orbits with no eclipse
