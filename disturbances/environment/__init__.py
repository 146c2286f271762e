"""Disturbances from the surroundings: gravity gradient, air and the magnetic field."""

from disturbances.devices import Device
from disturbances.environment.torquers import MagneticTorquers

DEVICES: tuple[type[Device], ...] = (MagneticTorquers,)
