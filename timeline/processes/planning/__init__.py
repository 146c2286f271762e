"""The planning cycle on board: estimate, forecast, plan the momentum, plan the gimbals along it, command."""
