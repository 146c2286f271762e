"""Rescheduling a day so that it fills the gyros less."""
