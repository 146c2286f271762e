"""Flies day.toml in Basilisk, and prints what that cost as one line of JSON.

Runs as a script with only `bsk` and `requests` installed. Basilisk's cluster is its variable-speed CMG model,
so each unit also has gimbal and rotor inertia and a torque servo, which desat does not model.
"""

import json
import math
import time
import tomllib
from pathlib import Path

import numpy as np
import requests


def stay_offline(*args, **kwargs):
    raise requests.ConnectionError("this benchmark uses no network")


# Basilisk asks a web host for its data files as it is imported. None is needed here.
requests.Session.request = stay_offline

from Basilisk.architecture import messaging  # noqa: E402
from Basilisk.fswAlgorithms import (  # noqa: E402
    attTrackingError,
    inertial3D,
    mrpFeedback,
    vscmgGimbalRateServo,
    vscmgVelocitySteering,
)
from Basilisk.simulation import GravityGradientEffector, extForceTorque, simpleNav, spacecraft, vscmgStateEffector  # noqa: E402
from Basilisk.utilities import SimulationBaseClass, fswSetupVSCMGs, simIncludeGravBody  # noqa: E402

DAY = tomllib.loads((Path(__file__).parent / "day.toml").read_text())
NS = 10**9
MU = 3.986004418e14

# What Basilisk needs and the scenario has no key for. All assumed.
ROTOR_KG_M2, GIMBAL_KG_M2, ROTOR_KG, GIMBAL_KG = (3.3, 1.7, 1.7), (1.0, 1.0, 1.0), 65.0, 50.0
ATTITUDE_GAIN, RATE_GAIN = 5.0e4, 3.5e5
NO_LIMIT = -1.0


def figure(text):
    """The scenario writes each value in SI, or in degrees."""
    return float(text.split()[0])


class Peer:
    """One 1 Hz step runs sensing, then flight software, then the actuators' latches."""

    def __init__(self):
        self.sim = SimulationBaseClass.SimBaseClass()
        process = self.sim.CreateNewProcess("day")
        for priority, task in enumerate(("actuate", "software", "sense")):
            process.addTask(self.sim.CreateNewTask(task, NS), priority)
        self.inertia = np.diag(DAY["vehicle"]["inertia"]["value"])
        self.vehicle = self.place("sense", spacecraft.Spacecraft())
        self.sensors = self.place("sense", simpleNav.SimpleNav())
        self.sensors.scStateInMsg.subscribeTo(self.vehicle.scStateOutMsg)
        self.put_in_orbit()
        self.schedule_torques()
        self.connect_cluster(*self.attitude_law())
        self.log = self.place("software", self.vehicle.scStateOutMsg.recorder(int(figure(DAY["sample"])) * NS))

    def place(self, task, module):
        self.sim.AddModelToTask(task, module)
        return module

    def put_in_orbit(self):
        rate = math.tau / figure(DAY["orbit"]["period"])
        place = (MU / rate**2) ** (1 / 3) * np.exp(1j * math.radians(figure(DAY["orbit"]["argument_of_latitude"])))
        hub = self.vehicle.hub
        hub.mHub, hub.IHubPntBc_B = figure(DAY["vehicle"]["mass"]), self.inertia.tolist()
        hub.r_CN_NInit, hub.v_CN_NInit = [place.real, place.imag, 0.0], [-rate * place.imag, rate * place.real, 0.0]
        self.planets = simIncludeGravBody.gravBodyFactory()
        earth = self.planets.createEarth()
        earth.mu, earth.isCentralBody = MU, True
        self.planets.addBodiesTo(self.vehicle)
        gradient = self.place("actuate", GravityGradientEffector.GravityGradientEffector())
        gradient.addPlanetName(earth.planetName)
        self.vehicle.addDynamicEffector(gradient)

    def schedule_torques(self):
        self.push = extForceTorque.ExtForceTorque()
        self.vehicle.addDynamicEffector(self.push)
        for event in DAY["events"]:
            start = int(figure(event["start"]))
            for second, torque in ((start, event["torque"]), (start + int(figure(event["duration"])), [0.0] * 3)):

                def switch(_, torque=torque):
                    self.push.extTorquePntB_B = torque

                self.sim.createNewEvent(f"at {second}", NS, True, conditionTime=second * NS, actionFunction=switch)

    def attitude_law(self):
        hold = self.place("software", inertial3D.inertial3D())
        hold.sigma_R0N = [0.0] * 3
        tracking = self.place("software", attTrackingError.attTrackingError())
        tracking.attRefInMsg.subscribeTo(hold.attRefOutMsg)
        tracking.attNavInMsg.subscribeTo(self.sensors.attOutMsg)
        configuration = messaging.VehicleConfigMsgPayload()
        configuration.ISCPntB_B = self.inertia.ravel().tolist()
        self.configuration = messaging.VehicleConfigMsg().write(configuration)
        feedback = self.place("software", mrpFeedback.mrpFeedback())
        feedback.K, feedback.P, feedback.Ki = ATTITUDE_GAIN, RATE_GAIN, NO_LIMIT
        feedback.guidInMsg.subscribeTo(tracking.attGuidOutMsg)
        feedback.vehConfigInMsg.subscribeTo(self.configuration)
        return tracking.attGuidOutMsg, feedback.cmdTorqueOutMsg

    def pyramid(self):
        cluster, count = vscmgStateEffector.VSCMGStateEffector(), DAY["cmgs"]["count"]
        speed = figure(DAY["cmgs"]["momentum"]) / ROTOR_KG_M2[0]
        for face in np.exp(1j * math.tau * np.arange(count) / count):
            gimbal = np.array([2**0.5 * face.real, 2**0.5 * face.imag, 1.0]) / 3**0.5
            spin = np.array([-face.imag, face.real, 0.0])
            frame = {"gsHat0_B": spin, "gtHat0_B": np.cross(gimbal, spin), "ggHat_B": gimbal}
            values = {name: axis[:, None].tolist() for name, axis in frame.items()}
            values |= dict.fromkeys(("rGB_B", "rGcG_G"), np.zeros((3, 1)).tolist())
            values |= dict(zip(("IW1", "IW2", "IW3", "IG1", "IG2", "IG3"), ROTOR_KG_M2 + GIMBAL_KG_M2, strict=True))
            values |= {"massW": ROTOR_KG, "massG": GIMBAL_KG, "Omega": speed, "VSCMGModel": 0}
            values |= {f"u_{axis}_{end}": NO_LIMIT for axis in "sg" for end in ("min", "max")}
            values |= {f"{part}LinearFrictionRatio": NO_LIMIT for part in ("wheel", "gimbal")}
            unit = messaging.VSCMGConfigMsgPayload()
            for name, value in (values | {"Omega_max": NO_LIMIT, "gammaDot_max": NO_LIMIT}).items():
                setattr(unit, name, value)
            cluster.AddVSCMG(unit)
            fswSetupVSCMGs.create(*frame.values(), *GIMBAL_KG_M2, *ROTOR_KG_M2, speed, 0.0, 0.0)
        self.vehicle.addStateEffector(cluster)
        return cluster, count

    def connect_cluster(self, errors, torque):
        cluster, count = self.pyramid()
        self.mounting = fswSetupVSCMGs.writeConfigMessage()
        steering = self.place("software", vscmgVelocitySteering.VscmgVelocitySteering())
        steering.setW0_s([1.0] * count)
        steering.setW_g([1.0] * count)
        steering.setMu(1e-9)
        servo = self.place("actuate", vscmgGimbalRateServo.VscmgGimbalRateServo())
        servo.setK_gammaDot(1.0)
        servo.cmdsOutMsg.write(messaging.VSCMGArrayTorqueMsgPayload())
        wires = {
            self.mounting: (steering.vscmgParamsInMsg, servo.vsmcgParamsInMsg),
            self.sensors.attOutMsg: (steering.attNavInMsg, servo.attInMsg),
            cluster.speedOutMsg: (steering.speedsInMsg, servo.speedsInMsg),
            errors: (steering.attGuideInMsg,),
            torque: (steering.vehControlInMsg,),
            steering.vscmgRefStatesOutMsg: (servo.vscmgRefStatesInMsg,),
            servo.cmdsOutMsg: (cluster.cmdsInMsg,),
        }
        for message, readers in wires.items():
            for reader in readers:
                reader.subscribeTo(message)
        # One call both reports the gimbals' state and takes up the servo's torques, so it is made before and after.
        self.place("sense", cluster)
        self.place("actuate", cluster)

    def fly(self):
        self.sim.InitializeSimulation()
        self.sim.ConfigureStopTime(int(figure(DAY["duration"])) * NS)
        before = time.process_time()
        self.sim.ExecuteSimulation()
        cpu_s = time.process_time() - before
        error = 4 * math.atan(np.linalg.norm(self.log.sigma_BN, axis=1).max())
        return {"cpu_s": cpu_s, "peak_attitude_error_deg": math.degrees(error)}


if __name__ == "__main__":
    print(json.dumps(Peer().fly()))
