"""Clusters of momentum devices: their mounting, kinematics, steering and envelope."""
