"""What any momentum law could have done with a day: the least peak and the least propellant."""
