"""Scenario files: reading, checking, varying and writing them."""
