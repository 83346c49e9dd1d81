"""All that `finwake rudder` finds of a design."""

from dataclasses import dataclass
from pathlib import Path

from finwake.ship.rudder_curves import RudderCurves
from finwake.ship.rudder_gear import balanced_stock, figures, with_stock
from finwake.study.progress import Say
from finwake.subjects.rudder.curves import cfd_curves, formula_curves
from finwake.subjects.rudder.design import RudderDesign
from finwake.subjects.rudder.twins import Twins, twin_map


@dataclass(frozen=True)
class RudderResult:
    """A rudder's curves, its figures at its own and at the balanced stock, and what to beware of."""

    design: RudderDesign
    curves: RudderCurves
    figures: dict[str, float]
    balanced: dict[str, float]
    twins: Twins | None
    failed: tuple[str, ...]
    cautions: tuple[str, ...]


def assess(design: RudderDesign, folder: Path | None = None, jobs: int = 1, say: Say = print) -> RudderResult:
    """Assess the starting design by the formulas, or by CFD with its cases in ``folder``."""
    curves, failed = cfd_curves(design, folder, jobs, say) if folder else (formula_curves(design), [])
    twins = twin_map(design, folder, jobs, say) if design.file.rudder.spacing else None
    if twins and (lost := sum(int((t["status"] == "failed").sum()) for t in (twins.helms, twins.toes))):
        failed.append(f"{lost} of the twin rudders' cases")
    drive, (least, most) = design.drive(), design.stock_range()
    stock = balanced_stock(curves, drive, least, most)
    cautions = _of_cfd(design, curves) if folder else formula_cautions(design, curves)
    if min(stock - least, most - stock) < 1e-6:
        cautions.append(f"The torque cannot be balanced: the stock stops at its limit, {stock:.3f}.")
    if twins and folder is None:
        cautions.append(
            "The formulas' toe angle is a first guess. A short rudder's induced drag takes nearly all that "
            "it gains from an inclined stream, which puts it near 0; thickness and the hull are left out."
        )
    if twins and twins.best is None:
        cautions.append("No toe angle of least drag is enclosed by sound points.")
    balanced = figures(with_stock(curves, stock), drive)
    return RudderResult(
        design, curves, figures(curves, drive), balanced, twins, tuple(failed), tuple(cautions)
    )


def formula_cautions(design: RudderDesign, curves: RudderCurves) -> list[str]:
    """What the formulas do not know of this rudder."""
    flap, file = design.flap(), design.file
    cautions = {
        f"Beyond stall, at {design.stall:.3g} deg of incidence, no formula holds: the force at stall is "
        "kept. Those points are marked, and the torques and mu rest on them.": "stalled" in curves.status,
        "A fishtail's lift and stall rest on CFD of sections of the usual proportions, which no measurement "
        "checks; use --cfd for this one's own.": design.is_fishtail,
        "The formulas leave out the end plates; use --cfd.": file.rudder.end_plates,
        "The formulas take the section as symmetric.": _is_cambered(design),
        "The formulas leave out the hinge's balance, and so overstate its moment; use --cfd.": flap
        and flap.axis > 1 - flap.ratio + 1e-9,
        "Kato and Motora's charts end at 50 deg of flap, which is passed here.": abs(curves.flap).max() > 50,
        "The stall angle is that in open water, and a slipstream delays it; set rudder.stall "
        "if you know it.": design.slipstream and not file.rudder.stall,
    }
    return [text for text, applies in cautions.items() if applies]


def _is_cambered(design: RudderDesign) -> bool:
    across = design.rudder.section.outline[:, 1]
    section = design.rudder.section
    return bool(abs(across.max() + across.min()) + abs(section.upper[-1, 1] + section.lower[-1, 1]) > 2e-3)


def _of_cfd(design: RudderDesign, curves: RudderCurves) -> list[str]:
    cautions = []
    for mark in ("unsettled", "stalled"):
        if helms := [
            f"{h:g}" for h, status in zip(curves.helm, curves.status, strict=True) if status == mark
        ]:
            cautions.append(
                f"The flow is {mark} at {', '.join(helms)} deg of helm. Steady CFD is only a rough guide "
                "there, and the figures include those points."
            )
    if abs(curves.helm[abs(curves.lift).argmax()]) == abs(curves.helm).max():
        cautions.append("The lift still rises at the greatest helm, so CLmax is not that at stall.")
    if design.file.cfd.level == "draft":
        cautions.append("The draft mesh shows trends only.")
    return cautions
