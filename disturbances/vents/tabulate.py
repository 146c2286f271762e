"""Rewrites `cryogens.csv` from CoolProp: `python -m disturbances.vents.tabulate`."""

from acs.maths.constants import FOOT, POUND_FORCE
from disturbances.vents.cryogens import TABLES, computed_isobar

PSI = 144 * POUND_FORCE / FOOT**2
STORED = (("parahydrogen", 260 * PSI), ("oxygen", 900 * PSI))  # what the built-in scenarios ask for


def table_text() -> str:
    lines = ["fluid,pressure_Pa,density_kg_m3,temperature_K,heat_input_J_kg"]
    for fluid, pressure in STORED:
        for row in zip(*computed_isobar(fluid, pressure), strict=True):
            lines.append(",".join([fluid, *(f"{value:.7g}" for value in (pressure, *row))]))
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    TABLES.write_text(table_text(), "utf-8")
    print(f"Wrote {TABLES}")
