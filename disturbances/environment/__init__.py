"""Disturbances from the surroundings: gravity gradient, air and the magnetic field."""

from disturbances.devices import Device

DEVICES: tuple[type[Device], ...] = ()
