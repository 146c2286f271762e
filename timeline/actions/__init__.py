"""What an event can do. A new action is one module, named here."""

from timeline.actions.device import DeviceEvent
from timeline.actions.docking import DockEvent, UndockEvent
from timeline.actions.event import ACTIONS
from timeline.actions.faults import FailEvent, FreezeEvent, StickEvent, ThawEvent
from timeline.actions.feather import FeatherEvent
from timeline.actions.follow import FollowEvent
from timeline.actions.mode import ModeEvent
from timeline.actions.slew import SlewEvent
from timeline.actions.torque import TorqueEvent
from timeline.actions.unload import UnloadEvent
from timeline.actions.vent import VentEvent

_OPERATIONS = (SlewEvent, FollowEvent, ModeEvent, UnloadEvent, DockEvent, UndockEvent, FeatherEvent)
_FAULTS = (FailEvent, StickEvent, FreezeEvent, ThawEvent)

for _action in (VentEvent, DeviceEvent, TorqueEvent, *_OPERATIONS, *_FAULTS):
    ACTIONS.register(_action)
