"""Every published figure, recomputed through the product."""
