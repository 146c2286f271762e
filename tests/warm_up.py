"""Compiles the loop once, so that parallel test workers do not each do it."""

from timeline import load, simulate

simulate(load("skylab", {"duration": "10 s"}).fail("cmg1").add_event(stick="cmg2.inner", start=5))
