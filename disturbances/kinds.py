"""The devices that a scenario can name."""

from acs.maths.specs import Kinds
from disturbances import environment, retrieval
from disturbances.devices import Device

DEVICE_KINDS: Kinds[Device] = Kinds("device", *environment.DEVICES, *retrieval.DEVICES)
