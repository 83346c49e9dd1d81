"""What fins and twist do to a single rudder's side force and stock torque, at a helm to either side."""

from collections.abc import Mapping

from finwake.geometry.assembly import SIDES, Side

#: What may be limited, with its unit. Each is the worse of the two sides.
STEERING = {"side_force_N": "N", "side_force_ratio": "", "stock_torque_Nm": "Nm", "stock_torque_ratio": ""}
HELM = "steering_helm_deg"
#: The helm to each side, for one degree.
TOWARDS: dict[Side, int] = {"port": -1, "starboard": 1}


def at_helm(side: Side, loads: tuple[float, float], plain: tuple[float, float]) -> dict[str, float]:
    """The figures of one helm, from the force to port and the moment that turns the tail to port.

    The force becomes positive as the helm intends it, and the torque where it turns the rudder amidships.
    """
    return {
        f"{side}_helm_{state}{name}": TOWARDS[side] * load
        for state, pair in (("", loads), ("plain_", plain))
        for name, load in zip(("side_force_N", "stock_torque_Nm"), pair, strict=True)
    }


def with_worst(figures: Mapping[str, float], helm: float) -> dict[str, float]:
    """The figures of both helms and those of `STEERING`; none unless both helms are there."""
    if not all(f"{side}_helm_side_force_N" in figures for side in SIDES):
        return {}
    forces, plain_forces, torques, plain_torques = (
        [figures[f"{side}_helm_{state}{name}"] for side in SIDES]
        for name in ("side_force_N", "stock_torque_Nm")
        for state in ("", "plain_")
    )
    torque = max(map(abs, torques))
    return {name: value for name, value in figures.items() if "_helm_" in name} | {
        HELM: helm,
        "side_force_N": min(forces),
        "side_force_ratio": min(own / plain for own, plain in zip(forces, plain_forces, strict=True)),
        "stock_torque_Nm": torque,
        "stock_torque_ratio": torque / max(map(abs, plain_torques)),
    }


def is_steering(name: str) -> bool:
    """Whether an output was found at helm."""
    return name in STEERING or "_helm_" in name
