"""Flies keys against each other and against each failure, and finds the least hardware that passes."""
