"""Run the validation cases and write docs/validation.md with its plots.

The whole page takes about five hours on two cores. Finished runs are kept under runs/, so it resumes. It
needs the extra `benchmark`, the reference data in ../shared, and Debian's openfoam-examples for the DTC.
"""

import argparse
import re
from importlib import import_module

from validation.sections import ROOT

PAGE = ROOT / "docs" / "validation.md"
HEAD = """# Validation

`python -m validation.validate`, from the repository's root, makes the runs on this page with OpenFOAM v1912
and writes the page. `--only` renews some of its parts, such as `--only pod_checks`; `--help` lists them.
Where a choice was made with these measurements in view, its section says so.
Inputs that the sources leave out are marked as assumed in the examples' design files."""
#: The modules that write the page, in its order, each by its function `section`.
PARTS = (
    "foil_checks",
    "blade_checks",
    "slipstream_checks",
    "wing_in_slipstream",
    "model_checks",
    "fin_checks",
    "single_rudder_checks",
    "hull_cfd",
    "resistance_formulas",
    "fishtail_checks",
    "rudder_checks",
    "flap_cfd",
    "kvlcc2_checks",
    "pod_checks",
    "propeller_checks",
    "wave_checks",
    "wave_cfd",
)


def by_heading(text: str) -> dict[str, str]:
    sections = re.split(r"^(?=## )", text, flags=re.MULTILINE)[1:]
    return {section.partition("\n")[0]: section.strip() for section in sections}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, help="renew these parts, and keep the others")
    only = parser.parse_args().only
    sections = by_heading(PAGE.read_text("utf-8")) if only else {}
    for name in only or PARTS:
        sections |= by_heading(import_module(f"validation.{name}").section())
    PAGE.write_text("\n\n".join([HEAD, *sections.values()]) + "\n", "utf-8")


if __name__ == "__main__":
    main()
