import json
import math
from importlib.resources import files

import pandas as pd
import pytest

from finwake.cli import main
from finwake.errors import InputError
from finwake.subjects.foil.sweep import load_foil


def foil_file(folder, *changes):
    text = (files("finwake.examples") / "foil-test.toml").read_text("utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (folder / "design.toml").write_text(text, "utf-8")
    return folder / "design.toml"


@pytest.mark.openfoam
@pytest.mark.usefixtures("openfoam")
@pytest.mark.parametrize(("root", "aspect"), [("wall", 2.4), ("free", 1.2)])
def test_a_sweep_is_odd_in_angle_and_near_whicker_and_fehlner(tmp_path, capsys, root, aspect):
    changes = ('"medium"', '"draft"'), ("[4, 8, 12]", "[-5, 5]"), ('root = "wall"', f'root = "{root}"')
    design = foil_file(tmp_path, *changes, ("boundary_layer =", "#"))
    with pytest.raises(SystemExit, match="0"):
        main(["foil", str(design), "--jobs", "1", "--json"])
    answer = json.loads(capsys.readouterr().out)
    angle = math.radians(5)
    lift = 1.8 * math.pi * aspect / (1.8 + math.hypot(2, aspect)) * angle + 0.8 / aspect * angle**2
    assert answer["CL"] == pytest.approx([-lift, lift], rel=0.15)
    assert answer["CL"][0] == pytest.approx(-answer["CL"][1], rel=0.01)
    assert min(answer["CD"]) > lift**2 / (math.pi * aspect)
    assert list(pd.read_csv(answer["table"])["CD"]) == pytest.approx(answer["CD"])


@pytest.mark.openfoam
@pytest.mark.usefixtures("openfoam")
def test_a_slender_foil_does_not_stall_for_want_of_cells_under_any_model(tmp_path):
    """On the medium mesh its CL is 0.82. With too few layers on its nose, standard SST gave 0.68."""
    longer = ('span = "120 mm"', 'span = "240 mm"'), ("9.46 deg", "4.76 deg"), ("[4, 8, 12]", "[12]")
    design = foil_file(tmp_path, *longer, ('"medium"', '"draft"\nmodels = ["sst", "realizable-k-epsilon"]'))
    table = load_foil(design).run(tmp_path / "foil", 1, print)
    assert list(table["model"]) == ["sst", "realizable-k-epsilon"]
    assert list(table["CL"]) == pytest.approx([0.82, 0.82], rel=0.04)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("tip_chord", "tip_cord"), "did you mean 'tip_chord'"),
        (("[4, 8, 12]", "[40]"), "stream.angles"),
        (('root = "wall"', 'root = "free"'), "needs a wall"),
        (("[cfd]", '[cfd]\nmodels = ["transition-sst"]'), "are for fins"),
        (("[foil]", "[fin]"), "init foil-test"),
    ],
)
def test_a_mistake_is_named(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        load_foil(foil_file(tmp_path, change))
