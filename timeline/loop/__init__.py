"""The compiled stretch between events, and the Python handle on it."""
