"""What a run leaves: its summary, its history and its attitude ephemeris."""
