"""Devices that despin a derelict. A new kind is one module, named in `DEVICES`."""

from disturbances.devices import Device
from disturbances.retrieval.coils import SpaceBall, SpaceWinch
from disturbances.retrieval.foam import Foam
from disturbances.retrieval.spray import WaterSpray
from disturbances.retrieval.spreading import MassExtension, SeverAndSeparate
from disturbances.retrieval.tugs import NanoTugs

DEVICES: tuple[type[Device], ...] = (WaterSpray, SpaceBall, SpaceWinch, NanoTugs, MassExtension, SeverAndSeparate, Foam)
