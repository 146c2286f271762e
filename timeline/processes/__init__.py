"""The SimPy processes of a run. Each reads like the procedure that it models."""
