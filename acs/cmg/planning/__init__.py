"""Plans the gimbals along the momentum ahead, and says what a cluster can hold and follow."""
