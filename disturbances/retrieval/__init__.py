"""Devices that despin a derelict. A new kind is one module, named in `DEVICES`."""

from disturbances.devices import Device

DEVICES: tuple[type[Device], ...] = ()
