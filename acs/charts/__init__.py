"""Drawing that `Result.plot` and the reports share, and so lies below both."""
