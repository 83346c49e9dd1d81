"""Tables as tanks and spreadsheets leave them: nothing that varies is passed over in silence."""

import subprocess
import sys
import warnings

import numpy as np
import pytest
from pytest import approx

from finwake.description.measurements import forces, read_resistance
from finwake.errors import InputError, collected_warnings
from finwake.io import read_open_water, read_polar, read_section, read_table, read_wake_survey
from finwake.io.units import KNOT
from finwake.ship.manoeuvring.fitting import fit_hull

SPEEDS, LOADED = np.array([10, 12, 13, 14]), np.array([80.0, 122, 150, 188])
SHIP = """format = 2
[ship]
speed = "13 kn"
length = 106
breadth = 17.8
draught = 6.95
block_coefficient = 0.745
[propeller]
diameter = 3.4
"""


def lines(*columns, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


BOTH = "condition,draught (m),V (kn),R (kN)\n" + "".join(
    lines([name] * 4, [draught] * 4, SPEEDS, share * LOADED)
    for name, draught, share in (("loaded", 6.95, 1), ("ballast", 4.2, 0.7))
)


@pytest.fixture
def save(tmp_path):
    def write(text, choice=""):
        (tmp_path / "t.csv").write_text(text, "utf-8")
        return tmp_path / f"t.csv{choice}"

    return write


def test_two_draughts_are_refused_until_the_design_file_chooses(shell):
    shell.write(BOTH, "r.csv")
    done = shell.run("power", shell.write(SHIP + '[resistance]\ntable = "r.csv"'))
    assert done.exit_code == 2 and '"r.csv [condition = loaded]"' in done.output and "30 %" in done.output
    for choice, expected in (("condition = Loaded", 150e3), ("draught = 4.20", 105e3)):
        design = shell.write(SHIP + f'[resistance]\ntable = "r.csv [{choice}]"')
        assert shell.json("describe", design)["values"]["resistance"]["value"] == approx(expected)
    (moved := shell.folder / "elsewhere").mkdir()
    shell.json("upgrade", design, "-o", moved / "design.toml")
    assert shell.json("describe", moved / "design.toml")["values"]["resistance"]["value"] == approx(105e3)


def test_repeats_that_disagree_and_idle_columns_are_warned_of(save):
    with pytest.warns(UserWarning, match="lines 4 and 6 repeat a run.* 18 %"):
        read_resistance(save("V (kn),R (kN)\n" + lines([*SPEEDS, 13], [*LOADED, 180])))
    with pytest.warns(UserWarning, match="'trim' varies but is not used"):
        read_resistance(save("V (kn),R (kN),trim\n" + lines(SPEEDS, LOADED, [0.1, 0.2, 0.3, 0.5])))
    with warnings.catch_warnings(action="error"):
        read_resistance(
            save("No.,V (kn),R (kN),model\n" + lines(range(5), [*SPEEDS, 13], [*LOADED, 151], "AAAAA"))
        )


@pytest.mark.parametrize(
    "layout",
    [
        "Loaded\n{head}{one}\nBallast\n{head}{two}",
        "{head}Loaded\n{one}Ballast\n{two}",
        "# Loaded\n{head}{one}# Ballast\n{two}",
    ],
)
@pytest.mark.parametrize("separator", [",", " "])
def test_stacked_blocks_are_told_apart(save, layout, separator):
    one, two = (lines(SPEEDS, share * LOADED, separator=separator) for share in (1, 0.5))
    text = layout.format(head=f"V[kn]{separator}R[kN]\n", one=one, two=two)
    with pytest.raises(InputError, match=r"not one test.*\[block = 1\]"):
        read_resistance(save(text))
    with collected_warnings():
        assert read_resistance(save(text, " [block = loaded]"))[1] == approx(1e3 * LOADED)
        assert read_resistance(save(text, " [block = 2]"))[1] == approx(500 * LOADED)


def test_a_narrower_table_underneath_is_not_more_of_the_first(save):
    with pytest.raises(InputError, match=r"line 6.*not a number"):
        read_resistance(save("V,R,temperature\n" + lines(SPEEDS, LOADED, [15] * 4) + "Fn,CT\n0.2,3\n0.3,4\n"))


def test_a_known_table_is_never_read_wrongly(save):
    random, right = np.random.default_rng(3), 0
    for trial in range(200):
        speeds = np.arange(8.0, 8 + random.integers(5, 9))
        values = (speeds**2 + 0.002 * speeds**4).round(2)
        rows = np.column_stack([speeds, values]).tolist()
        series = random.random() < 0.3
        rows += [[v + 0.5 * (trial % 2), round(0.7 * r, 2)] for v, r in rows] * series
        columns = {"V (kts)": [row[0] for row in rows], "R (kN)": [row[1] for row in rows]}
        extras = {
            random.choice(["", "run", "#"]): range(trial % 2, len(rows) + trial % 2),
            "temperature": random.normal(15, 0.2, len(rows)).round(1),
            "Fn": [round(row[0] / 60, 4) for row in rows],
        }
        added = {name: list(cells) for name, cells in extras.items() if random.random() < 0.5 and name != "#"}
        columns = added | columns | ({"state": ["A"] * len(speeds) + ["B"] * len(speeds)} if series else {})
        table = [list(columns), *map(list, zip(*columns.values(), strict=True))]
        for label, statistic in (("Mean", np.mean), ("Std. dev.", np.std), ("MAX", np.max), ("", np.sum)):
            if random.random() < 0.25 and (label or len(table) == len(rows) + 1) and not series:
                row = [round(float(statistic(cells)), 3) for cells in columns.values()]
                table.append([label, *row[1:]] if label else row)
        with collected_warnings():
            try:
                found = read_resistance(save("\n".join(",".join(map(str, row)) for row in table)))
            except InputError as error:
                assert series and "not one test" in str(error), (table, error)
                continue
        right += 1
        assert np.array(found) == approx(np.array([speeds * KNOT, 1e3 * values])), table
    assert right > 120


@pytest.mark.parametrize(
    ("unit", "per", "factor"),
    [
        ("lbf", "", 4.448222),
        ("kg", "", 9.80665),
        ("Ncm", "m", 0.01),
        ("kg-cm", "m", 0.0980665),
        ("ft lbf", "m", 1.355818),
    ],
)
def test_the_units_of_old_balances(save, unit, per, factor):
    assert forces(read_table(save(f"V,Q [{unit}]\n1,2\n2,4\n")), ["Q"], per) == approx(
        [2 * factor, 4 * factor]
    )


def test_runs_at_helm_are_not_the_hulls(save):
    beta, r = (each.ravel() for each in np.meshgrid([-20, -10, 0, 10, 20], [-0.6, -0.3, 0, 0.3, 0.6]))
    side = 0.315 * np.sin(np.radians(beta)) + 0.083 * r
    text = (
        "beta,r,{},Y\n" + lines(beta, r, [0] * 25, side) + lines(beta[:8], r[:8], [35] * 8, side[:8] - 0.05)
    )
    fit = fit_hull(save(text.format("rudder angle")), "sway", ["y_v", "y_r"])
    assert fit.values == approx({"y_v": -0.315, "y_r": 0.083}) and "8 runs" in fit.notes[0]
    with pytest.raises(InputError, match=r"\[heel = 0\]"):
        fit_hull(save(text.format("heel")), "sway", ["y_v", "y_r"])


@pytest.mark.parametrize("head", [",V,R", "Unnamed: 0,V,R", "run,V,R", "V,R"])
def test_a_row_counter_is_no_input_of_a_fit(shell, head):
    speeds = np.linspace(1, 2, 11).round(1)
    table = shell.write(
        f"{head}\n" + lines(range(11), speeds, (20 * speeds**2 + 3 * speeds**5).round(3)), "t.csv"
    )
    found = shell.json(
        "fit", table, "--target", "R", "--predict", shell.write(",V\n0,1.55\n1,1.95\n", "n.csv")
    )
    assert found["inputs"] == ["V"] and found["mean"] == approx([74.89, 160.64], rel=1e-3)


def test_one_propeller_is_chosen_among_several(save):
    text = "P/D,J,KT,KQ\n" + "".join(
        lines([p] * 3, [0, 0.3, 0.6], p * np.array([0.4, 0.3, 0.2]), [0.05] * 3) for p in (1, 0.8)
    )
    with pytest.raises(InputError, match=r"\[P/D = 1\]"):
        read_open_water(save(text))
    assert read_open_water(save(text, " [P/D = 0.8]")).kt == approx([0.32, 0.24, 0.16])


RADII, ANGLES = np.array([0.3, 0.6, 0.9, 1.2]), np.arange(0, 360, 45)


def flow(y, z):
    """Axial, and across: a wake that is linear in its coordinates, rising and turning."""
    return 0.7 - 0.2 * z + 0.05 * y, 0.1 * z, 0.08 - 0.1 * y


def polar(radii, angles):
    sin, cos = np.sin(np.radians(angles)), np.cos(np.radians(angles))
    axial, v, w = flow(np.outer(radii, sin), np.outer(radii, cos))
    return np.array([axial, v * cos - w * sin, v * sin + w * cos]).round(5)


VALUES = polar(RADII, ANGLES)
POINTS = (np.tile(ANGLES, 4), *VALUES.reshape(3, -1))
Y, Z = (each.ravel() for each in np.meshgrid(*[np.linspace(-1.25, 1.25, 6)] * 2))
NAMED = tuple(zip(("Vx/V", "Tangential", "Vr"), VALUES, strict=True))
SURVEYS = {
    "metres": "radius [m],angle,Vx,Vt,Vr\n" + lines(1.7 * RADII.repeat(8), *POINTS),
    "bare metres": "radius,angle,Vx,Vt,Vr\n" + lines(1.7 * RADII.repeat(8), *POINTS),
    "bare millimetres": "r,angle,Vx,Vt,Vr\n" + lines(1700 * RADII.repeat(8), *POINTS),
    "by radius": "".join(
        f"r/R = {r}\nangle,Vx,Vt,Vr\n{lines(ANGLES, *VALUES[:, i])}\n" for i, r in enumerate(RADII)
    ),
    "by radius, spaced": "angle Vx Vt Vr\n"
    + "".join(f"r/R = {r}\n{lines(ANGLES, *VALUES[:, i], separator=' ')}" for i, r in enumerate(RADII)),
    "matrices": "".join(f"{name}\nangle,0.3,0.6,0.9,1.2\n{lines(ANGLES, *own)}\n" for name, own in NAMED),
    "turned matrices": "".join(
        f"{name},{','.join(map(str, ANGLES))}\n{lines(RADII, *own.T)}" for name, own in NAMED
    ),
    "tecplot": 'TITLE = "wake"\nVARIABLES = "r/R", "theta"\n"Vx" "Vt" "Vr"\n'
    + 'ZONE T="disc", I=8, J=4, F=POINT\n'
    + lines(RADII.repeat(8), *POINTS, separator=" "),
    "grid": "y [m],z [m],Vx,Vy,Vz\n" + lines(1.7 * Y, 1.7 * Z, *flow(Y, Z)),
    "tecplot grid": "VARIABLES = y/R z/R u v w\nZONE I=6 J=6\nDATAPACKING=BLOCK\n"
    + "\n".join(" ".join(map(str, own)) for own in (Y, Z, *flow(Y, Z))),
}


@pytest.mark.parametrize("form", SURVEYS)
def test_the_forms_of_a_wake_survey(save, form):
    with collected_warnings() as said:
        found = read_wake_survey(save(SURVEYS[form]), 1.7)
    assert found.from_grid or found.radii == approx(RADII)
    assert np.array([found.axial, found.tangential, found.radial]) == approx(
        polar(found.radii, found.angles), abs=2e-5
    )
    assert bool(said) == form.startswith("bare"), said


def test_a_survey_whose_meaning_is_open_is_refused(save):
    with pytest.raises(InputError, match="divide by the radius"):
        read_wake_survey(save(SURVEYS["metres"]), 0.1)
    with pytest.raises(InputError, match="a title each"):
        read_wake_survey(save("angle,0.3,0.6,0.9,1.2\n" + lines(ANGLES, *(1 - VALUES[0]))))


def test_aerodyn_polars(save):
    rows = "-4 -0.2 0.01 0\n0 0.2 0.008 0\n8 1.0 0.02 0\n"
    table = "{} Re ! in millions\nFalse InclUAdata\n3 NumAlf ! lines\n! Alpha Cl Cd Cm\n" + rows
    new = '! A foil\n"DEFAULT" InterpOrd\n2 NumTabs\n' + table.format(0.75) + table.format(3)
    old = "A foil\n\n1 Number of airfoil tables in this file\n3.0 Reynolds number in millions\n"
    old += f"9 Stall angle\n{rows}EOT\n"
    for found in (read_polar(save(new, " [block = 2]")), read_polar(save(old))):
        assert (found.reynolds, found.lift.tolist(), found.drag[2]) == (3e6, [-0.2, 0.2, 1], 0.02)
    with pytest.raises(InputError, match="2 polars"):
        read_polar(save(new))


@pytest.mark.parametrize("form", ["remark", "mixed", "counted", "labelled"])
def test_sections_with_remarks_and_mixed_separators(save, form):
    x, y = [1, 0.75, 0.5, 0.25, 0.05, 0], [0, 0.03, 0.05, 0.06, 0.035, 0]
    rows = lines(x + x[-2::-1], y + [-each for each in y[-2::-1]], separator="\t").splitlines()
    text = {
        "remark": [*rows, "", "Smoothed for a chord of 300 mm"],
        "mixed": [row.replace("\t", " ") if k in (4, 6) else row for k, row in enumerate(rows)],
        "counted": [f"{k}\t{row}" for k, row in enumerate(rows, 1)],
        "labelled": [f"{rows[0]}\t! tail", *rows[1:]],
    }[form]
    assert read_section(save("\n".join(["Test foil", *text]))).points[3].tolist() == [0.25, 0.06]


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "Skjærgård"), ("cp932", "第一セメント丸")])
def test_a_design_file_as_an_old_editor_saves_it(shell, encoding, name):
    space = "\N{NO-BREAK SPACE}" if encoding == "cp1252" else "\N{IDEOGRAPHIC SPACE}"
    text = (
        SHIP.replace("[ship]", f'name{space}= "{name}"\n[ship]') + 'hand = "Left"\n[engine]\nfuel = "mdo"\n'
    )
    (shell.folder / "design.toml").write_bytes(text.encode(encoding))
    assert shell.json("describe", shell.folder / "design.toml")["name"] == name


def test_output_survives_a_terminal_that_lacks_a_letter(shell):
    design = shell.write(SHIP.replace("[ship]", 'name = "Łódź ± 1"\n[ship]'))
    command = [sys.executable, "-m", "finwake", "describe", design]
    done = subprocess.run(command, capture_output=True, env={"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0 and rb"\u0141\xf3d\u017a +/- 1" in done.stdout
