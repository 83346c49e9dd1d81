"""Fins and a twisted nose on a single rudder, and on the rudders behind twin screws."""

import shutil
from importlib.resources import files

import numpy as np
import pytest
import tomlkit
from pytest import approx

import finwake
from finwake.errors import InputError
from finwake.study.problem import Job
from finwake.subjects.fins.estimate import estimate, fin_thrust
from finwake.subjects.fins.problem import FinProblem
from finwake.subjects.fins.saving import described
from finwake.subjects.fins.winner import figures, in_words

pytestmark = pytest.mark.filterwarnings("ignore::finwake.errors.RangeWarning")
EXAMPLE = files("finwake.examples") / "bulk-carrier-fin"
POINT = {
    "resistance": None,
    "propeller.revolutions": "80 rpm",
    "propeller.kt": 0.2,
    "propeller.kq": 0.0245,
    "slipstream.model": "disc",
}
NO_SWIRL = POINT | {"propeller.kq": 0, "wake.upflow": 0}
DRAFT = {"cfd.level": "draft", "cfd.tolerance": 0.03, "cfd.models": ["spalart-allmaras"]}
FINS = {"port_angle": 3, "starboard_angle": -5, "port_span": 4, "starboard_span": 2.6}
MIRRORED = {"port_angle": -5, "starboard_angle": 3, "port_span": 2.6, "starboard_span": 4}


def load(folder, changes=None):
    document = tomlkit.parse((EXAMPLE / "design.toml").read_text("utf-8"))
    for key, value in (changes or {}).items():
        *tables, last = key.split(".")
        table = document
        for name in tables:
            table = table.setdefault(name, {})
        table.pop(last, None)
        if value is not None:
            table[last] = value
    folder.mkdir(exist_ok=True)
    shutil.copy(str(EXAMPLE / "open-water.csv"), folder)
    (folder / "design.toml").write_text(tomlkit.dumps(document), "utf-8")
    return finwake.load_design(folder / "design.toml")


def fixed(values):
    return {f"fin.{name}": value for name, value in values.items()}


@pytest.fixture(scope="module")
def carrier(tmp_path_factory):
    return load(tmp_path_factory.mktemp("carrier"))


def test_a_mirrored_propeller_gives_the_mirrored_estimate(carrier, tmp_path):
    right, left = estimate(carrier, FINS), estimate(load(tmp_path, {"propeller.hand": "left"}), MIRRORED)
    assert left.fin_thrust == approx(right.fin_thrust, rel=1e-4) and right.fin_thrust > 0
    for one, other in (("port", "starboard"), ("starboard", "port")):
        assert left.sides[one].loading.total_thrust == approx(
            right.sides[other].loading.total_thrust, rel=1e-4
        )
        for name in ("side_force_N", "stock_torque_Nm"):
            assert left.steering[f"{one}_helm_{name}"] == approx(
                right.steering[f"{other}_helm_{name}"], rel=1e-4
            )
    assert fin_thrust(carrier, MIRRORED) < 0.9 * right.fin_thrust


def designs(design, count=12):
    draw = np.random.default_rng(1).uniform
    return [{v.name: draw(v.lower, v.upper) for v in design.variables} for _ in range(count)]


def test_nothing_is_gained_without_swirl(tmp_path):
    design = load(tmp_path, NO_SWIRL)
    assert design.swirl_limit() == approx(0, abs=1e-6)
    assert max(fin_thrust(design, values) for values in [design.start, *designs(design)]) < 0


def test_the_gain_is_a_share_of_the_energy_in_the_swirl(carrier, tmp_path):
    assert all(fin_thrust(carrier, values) < carrier.swirl_limit(values) for values in designs(carrier))
    found = figures(carrier, carrier.start, {}, [gain := fin_thrust(carrier)])
    assert 0.02 < found["swirl_recovered_share"] == approx(gain / found["swirl_limit_N"])
    assert found["twist_gain_N"] + found["fins_gain_N"] == approx(gain)

    stream = (plain := load(tmp_path, POINT | {"wake.upflow": 0})).slipstream
    y, z = np.meshgrid(*[np.linspace(-5, 5, 401)] * 2)
    across = stream.velocity(y.ravel(), z.ravel())[:, 1:]
    assert plain.swirl_limit() == approx(stream.density / 2 * (across**2).sum() * 0.025**2, rel=0.02)


def test_twin_screws_gain_twice_as_much_and_save_the_same_share(tmp_path):
    one = load(tmp_path / "one", POINT)
    two = load(tmp_path / "two", POINT | {"propeller.screws": 2, "rudder.spacing": 16})
    assert fin_thrust(two) == approx(2 * fin_thrust(one))
    single, twin = (described(design, fin_thrust(design), None) for design in (one, two))
    assert twin["power_saving_share"] == approx(single["power_saving_share"], rel=1e-3)
    assert twin["power_saving_kW"] == approx(2 * single["power_saving_kW"], rel=1e-3)
    gaps = {found.pair: found.distance for found in two.clearances()}
    assert 16 - 2 * 3.4 - 2 < gaps["fin-fin"] <= 16 - 2 * 3.4


def test_helm_swings_a_fins_tip_towards_the_propeller(carrier, tmp_path):
    def gap(design):
        return next(found for found in design.clearances() if found.pair == "fin-propeller")

    amidships, swung = gap(load(tmp_path, {"clearance.inboard": 0, "clearance.outboard": 0})), gap(carrier)
    assert swung.distance < amidships.distance - 0.5 and abs(swung.starboard_helm) == 35
    with pytest.raises(
        InputError, match=r"the fin and the propeller collide .* deg of port helm.*more sweep"
    ):
        load(tmp_path, {"fin.sweep": -30, "fin.port_span": 4.5, "propeller.distance": 1.9})


def test_fins_keep_clear_of_a_hull(shell):
    shell.json("init", "coaster", shell.folder)
    document = tomlkit.parse((shell.folder / "design.toml").read_text("utf-8"))
    for table, key in (("rudder", "spacing"), ("rudder", "toe"), ("fin", "setback")):
        document[table].pop(key, None)
    document.pop("clearance", None)
    document["rudder"]["section"] = "NACA 0018"
    document["fin"] |= {"root_chord": 0.7, "span": 1.0}
    design = finwake.load_design(shell.write(tomlkit.dumps(document)))
    around, assembly = design.inputs.surroundings, design.assembly()
    gap = next(found.distance for found in design.clearances() if found.pair == "fin-hull")
    nose = assembly.to_ship("port", assembly.fin_outline("port", 1.0)) + around.origin
    nearest = np.linalg.norm(around.hull.points[:, None] - nose[None, ::20], axis=2).min()
    assert 0.3 * nearest < gap <= nearest


def test_the_year_adds_up_and_the_payback_follows_from_the_prices(carrier):
    found = described(carrier, 10e3, None)
    service, slow = (found[f"profile_{leg}_brake_power_saved_kW"] for leg in ("service", "slow"))
    assert service == approx(found["power_saving_kW"] * 1.15 / 0.98, rel=0.01) and 0 < slow < service
    assert found["fuel_saved_t"] == approx(24 * (110 * service + 140 * slow) * 170e-6)
    assert found["co2_saved_t"] == approx(3.114 * found["fuel_saved_t"])
    assert found["payback_years"] == approx(350_000 / (550 * found["fuel_saved_t"]))
    loss = described(carrier, -10e3, None)
    assert loss["payback_years"] is None and "never" in dict(in_words(loss))["payback"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rudder.section": "NACA 2418"}, "rudder.section.*must be symmetric"),
        ({"fin.span": 3}, "fin.span.*each fin has its own"),
        ({"fin.root_chord": 6}, "runs past 80 %"),
        ({"profile": None}, "prices.*days at sea"),
        ({"rudder.spacing": 9}, "stands alone behind its propeller"),
    ],
)
def test_what_cannot_be_is_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, POINT | changes)


def test_a_search_without_cfd_keeps_a_limit_on_steering_and_reports_it(tmp_path):
    changes = POINT | fixed(FINS) | {"fin.twist": 0, "limits.stock_torque_ratio": {"max": 1.02}}
    study = finwake.optimise(load(tmp_path, changes), tmp_path / "study", cfd=False)
    assert study.best.description["stock_torque_ratio"] <= 1.02
    page = (tmp_path / "study" / "report.html").read_text("utf-8")
    assert all(words in page for words in ("Stock torque", "swirl", "Payback"))


def solved(folder, changes):
    design = load(folder, DRAFT | changes)
    found = FinProblem(design).evaluate(Job(design.start, folder / "case", folder / "shared"))
    assert found.objective is not None, found.cause
    return design, found


@pytest.mark.openfoam
@pytest.mark.usefixtures("openfoam")
def test_the_solver_mirrors_with_the_propeller(tmp_path):
    design, right = solved(tmp_path / "right", POINT | fixed(FINS))
    _, left = solved(tmp_path / "left", POINT | fixed(MIRRORED) | {"propeller.hand": "left"})
    assert 0 < right.objective < design.swirl_limit()
    assert left.objective == approx(right.objective, abs=2 * right.std)
    for one, other in (("port", "starboard"), ("starboard", "port")):
        assert left.outputs[f"{one}_fin_thrust_N"] == approx(right.outputs[f"{other}_fin_thrust_N"], rel=0.03)


@pytest.mark.openfoam
@pytest.mark.usefixtures("openfoam")
def test_the_solver_gains_nothing_without_swirl_and_steers_alike_both_ways(tmp_path):
    level = fixed({"port_angle": 0, "starboard_angle": 0}) | {"limits.side_force_ratio": {"min": 0.9}}
    _, found = solved(tmp_path, NO_SWIRL | level)
    assert found.objective < 0
    port, starboard = (found.outputs[f"{side}_helm_plain_side_force_N"] for side in ("port", "starboard"))
    assert port == approx(starboard, rel=0.02) and port > 0
    assert 0.9 < found.outputs["side_force_ratio"] < 1.1
