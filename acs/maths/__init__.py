"""Maths and compilation tools that every package shares. Nothing here knows about a vehicle."""
