"""The vehicle as a rigid body, and the arrays that turn on it."""
