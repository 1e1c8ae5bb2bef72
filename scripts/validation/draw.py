#!/usr/bin/env python3
"""Draw the figures of docs/validation.md and print its tables, from the runs that simulate.py has made."""

import argparse
from pathlib import Path

import budgets
import contacts
import gravity
import overview
import physics
import shear
import shocks
from page import Page
from results import load

SECTIONS = {
    "overview": overview.overview,
    "sod": shocks.sod,
    "sweep": shocks.sweep,
    "sedov": shocks.sedov,
    "noh": shocks.noh,
    "wave": shocks.sound_wave,
    "gresho": shear.gresho,
    "layer": shear.shear_layer,
    "kh": contacts.kelvin_helmholtz,
    "square": contacts.square,
    "blob": contacts.blob,
    "star": gravity.star,
    "evrard": gravity.evrard,
    "forces": gravity.forces,
    "plummer": gravity.plummer,
    "physics": physics.gas_physics,
    "conservation": budgets.conservation,
    "density": budgets.density,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--output", type=Path, default=Path("output/validation"), help="where the runs are")
    parser.add_argument(
        "--figures", type=Path, help="where the figures go (default: figures/ among the runs)"
    )
    parser.add_argument("--page", type=Path, help="also replace the tables in this copy of validation.md")
    parser.add_argument(
        "--evrard-reference",
        type=Path,
        metavar="CSV",
        help="a solution at t = 0.8: a header, then rising radius, density, radial velocity and pressure",
    )
    options = parser.parse_args()
    for name in set(options.sections) - set(SECTIONS):
        parser.error(f"there is no section {name}; choose from {', '.join(SECTIONS)}")
    for path in (options.page, options.evrard_reference):
        if path and not path.is_file():
            parser.error(f"{path}: there is no such file")

    page = Page(load(options.output), options.figures or options.output / "figures", options.evrard_reference)
    if not page.results:
        parser.error(f"{options.output}: no run has finished here; make some with simulate.py")
    for name in options.sections or SECTIONS:
        SECTIONS[name](page)
    print("\n".join(page.tables.values()))
    if options.page:
        options.page.write_text(page.filled_in(options.page.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    main()
