"""Retrieval: the report of a despin, and the trade between the ways to do it."""
