"""Cases as clusters and other releases leave them."""

import re
import shutil

import numpy as np
import pytest
from pytest import approx

from finwake.errors import InputError
from finwake.postproc import read_forces, read_log, settings, surface_pressure, wave_field
from finwake.postproc.dictionary import numbers, read_dictionary

solver = pytest.mark.openfoam


@pytest.fixture
def copy(builder, tmp_path):
    return lambda case: builder(shutil.copytree(case, tmp_path / "case"))


def force(case):
    return surface_pressure(case, speed=2).load("hull")["force"]


def edit(file, old, new):
    text, count = re.subn(old, new, file.read_bytes(), count=1, flags=re.DOTALL)
    assert count
    file.write_bytes(text)


@solver
@pytest.mark.parametrize("where", ["processors", "time folder"])
def test_a_body_that_only_the_later_mesh_has_is_in_the_force(channel, copy, where):
    case = copy(channel)
    if where == "processors":
        case.decompose()
    else:
        shutil.copytree(case.folder / "constant/polyMesh", case.folder / "2/polyMesh")
        shutil.rmtree(case.folder / "constant/polyMesh")
    edit(case.folder / "system/blockMeshDict", rb"hull \{.*?\}", b"")
    case.run("blockMesh")
    assert force(case.folder) == approx(force(channel), rel=1e-5)


@solver
@pytest.mark.parametrize("form", ["ascii", "binary"])
def test_collated_output(channel, copy, form):
    case = copy(channel)
    edit(case.folder / "system/controlDict", b"endTime", f"writeFormat {form}; endTime".encode())
    case.environment = case.environment | {"FOAM_FILEHANDLER": "collated"}
    case.decompose()
    assert (case.folder / "processors2").is_dir() and force(case.folder) == approx(force(channel), rel=1e-5)
    (file := case.folder / "processors2/30/p").write_bytes(file.read_bytes()[:-3000])
    with pytest.raises(InputError, match="30/p is cut short"):
        force(case.folder)


@solver
def test_labels_of_64_bits_that_the_header_does_not_state(barge, copy):
    case = copy(barge)
    for name in ("faces", "owner", "neighbour"):
        content = (file := case.folder / "constant/polyMesh" / name).read_bytes()
        parts, place = [], 0
        while found := re.compile(rb"\n(\d+)\n\(").search(content, place):
            parts += [
                content[place : found.end()],
                np.frombuffer(content, "<i4", int(found[1]), found.end()).astype("<i8").tobytes(),
            ]
            place = found.end() + 4 * int(found[1])
        file.write_bytes(re.sub(rb'arch\s+"[^"]*";', b"", b"".join([*parts, content[place:]]), count=1))
    for file in (case.folder / "constant/polyMesh/points", *case.folder.glob("0*/[apU]*")):
        file.write_bytes(re.sub(rb'arch\s+"[^"]*";', b"", file.read_bytes(), count=1))
    assert force(case.folder) == approx(force(barge), abs=1e-3)


@solver
def test_a_message_names_the_true_cause(channel, copy):
    case = copy(channel).folder
    edit(case / "30/p", rb"nonuniform List<scalar>", b"compressed List<scalar>")
    with pytest.raises(InputError, match="cannot be read on the whole mesh") as caught:
        force(case)
    assert "wait" not in str(caught.value)
    (case / "constant/polyMesh/faces").unlink()
    with pytest.raises(InputError, match="constant/polyMesh/faces is missing"):
        force(case)


@solver
@pytest.mark.filterwarnings("ignore:time 0 is skipped")
@pytest.mark.parametrize(
    "start",
    [
        'internalField uniform 0; boundaryField { #includeEtc "caseDicts/setConstraintTypes"\n'
        " top { type zeroGradient; } }",
        "internalField { type zonal; defaultValue 0; zones { pool { type box; value 1; } } } boundaryField "
        "{ }",
    ],
    ids=["includeEtc", "zonal"],
)
def test_a_start_that_only_the_solver_can_read(standing_wave, copy, start):
    case = copy(standing_wave)
    case.write("0/alpha.water", f"dimensions []; {start}", "volScalarField")
    case.write("constant/hRef", '#include "levels"\n dimensions [length]; value $still;')
    case.write("constant/levels", "still 0.5;")
    found, known = wave_field(case.folder), wave_field(standing_wave, level=0.5)
    assert (found.level, found.level_source) == (0.5, "constant/hRef")
    assert found.elevation(0.1, 0.05) == approx(known.elevation(0.1, 0.05))


@solver
def test_an_overset_meshs_own_surface_counts_and_not_the_hole_under_it(builder, tmp_path):
    inner, outer = builder(tmp_path / "inner"), builder(tmp_path / "outer")
    control, top = "endTime 1; deltaT 1; writeInterval 1;", "top { type patch; faces ((4 5 6 7)); }"
    outer.mesh(control, "Euler", (2, 2, 1), "8 8 8", top)
    inner.mesh(control, "Euler", (1, 1, 1), "4 4 8", top, "(0.25 0.25 0.25) (0.75 0.75 0.875)")
    inner.run("transformPoints", "-translate", "(0.5 0.5 0)")
    edit(inner.folder / "constant/polyMesh/boundary", rb"tank\s*\{\s*type\s+wall", b"rim { type patch")
    outer.run("mergeMeshes", "-overwrite", ".", "../inner")
    outer.water("0 0 -9.81", "uniform 0")
    outer.fill(("(0 0 0) (2 2 0.5)", 1), ("(0.75 0.75 0) (1.25 1.25 0.875)", 1))
    edit(outer.folder / "constant/polyMesh/boundary", rb"rim\s*\{\s*type\s+patch", b"rim { type overset")
    found = wave_field(outer.folder, level=0.5, patches=["hull"])
    assert found.profile()["elevation"].abs().max() < 1e-6 and found.map()["elevation"].abs().max() < 1e-6


@solver
def test_a_cavitating_solvers_pressure_is_absolute(channel, copy):
    case = copy(channel)
    phases = "phases (water vapour); pSat 2300; water { rho 1000; } vapour { rho 0.02; } oil { rho 2000; }"
    case.write("constant/transportProperties", phases)
    walls = '".*" { type zeroGradient; } hull { type calculated; value uniform %s; }'
    for name, sizes, inside, wall in (("p", "1 -1 -2", 1e5, 2300), ("alpha.water", "0 0 0", 1, 0.1)):
        case.field(name, sizes, f"uniform {inside}", walls % wall)
        (case.folder / "0" / name).rename(case.folder / "30" / name)
    found = surface_pressure(case.folder, patches=["hull"], speed=10)
    face = found.lowest("cavitation_margin")
    assert (found.reference_pressure, face["cavitation_margin"], face["Cp"]) == approx((1e5, 600, -1.954))


@solver
def test_the_inflow_outranks_a_stale_reference_speed(channel, copy):
    case = copy(channel).folder
    edit(case / "system/controlDict", b"rhoInf 1025;", b"rhoInf 1025; magUInf 20;")
    with pytest.warns(UserWarning, match="2 m/s, the inflow on inlet, though magUInf .* is 20"):
        assert surface_pressure(case).speed == 2


def files(folder, **texts):
    for name, text in texts.items():
        (file := folder / name.replace("_", "/")).parent.mkdir(exist_ok=True)
        file.write_text(text)
    return folder


@pytest.mark.parametrize(
    ("functions", "speed"),
    [
        ("a { magUInf 5; } b { enabled false; magUInf 20; }", 5),
        ('#include "<system>/used"', 7),
        ('// #include "used"\n a { magUInf $:flow.speed; }', 3),
        ("a { magUInf 5; } a { magUInf ${U}; }", 4),
        ("a { active no; magUInf 9; } b { $a; active yes; }", 9),
        ("#includeFunc forceCoeffsIncompressible(patches = (hull fin), magUInf = $U)", 4),
        ("#includeFunc own", 6),
        ("a { magUInf 5; } b { magUInf 6; }", None),
        ('a { magUInf #calc "2*$U"; }', None),
        ("a { #if $fast\n magUInf 5; #else\n magUInf 6; #endif\n }", None),
    ],
)
def test_settings_are_those_that_the_solver_used(tmp_path, functions, speed):
    control = f'#include "../values"\nfunctions {{ {functions}\n }}'
    spare = {
        "system_used": "c { magUInf 7; }",
        "system_own": "magUInf 6;",
        "system_spare": "d { magUInf 30; }",
    }
    files(tmp_path, system_controlDict=control, values="U 4; flow { speed 3; }", **spare)
    assert (settings.of_function_objects(tmp_path, "magUInf") or [None])[0] == speed


def test_a_dictionary_that_includes_itself_is_refused(tmp_path):
    files(tmp_path, a='#include "a"', b="rho rho [1 -3 0 0 0 0 0] 998; U 10 [km/h];")
    assert [numbers(value) for value in read_dictionary(tmp_path / "b", tmp_path).values()] == [[998], []]
    with pytest.raises(InputError, match="includes itself"):
        read_dictionary(tmp_path / "a", tmp_path)


@pytest.mark.parametrize(
    "message",
    [
        "[0] \n[0] --> FOAM FATAL IO ERROR: (openfoam-2012)[1] \n[1] --> FOAM FATAL IO ERROR: "
        "(openfoam-2012\n"
        "[2] --> FOAM FATAL IO ERROR: (openfoam-2012)\n[2] Entry 'pFinal' not found\n[1] Entry\n[2] in "
        "solvers\n"
        "FOAM parallel run exiting\n",
        "--> FOAM FATAL IO ERROR: \nEntry 'pFinal' not found\n\nin solvers\n\n    From function lookup\n   "
        " in file a.C\n",
    ],
)
def test_a_failed_logs_reason_is_the_whole_message(tmp_path, message):
    log = read_log(files(tmp_path, log=f"Starting time loop\n\nTime = 1\n\n{message}") / "log")
    assert (log.status, log.reason) == ("failed", "Entry 'pFinal' not found in solvers")


def test_rigid_body_forces_are_read_and_never_passed_over(tmp_path):
    rows = "".join(f"{time}\t(3 0 0.2)\t((-3 0 4000) (-13 0 0)) ((0 5 0) (0 1 0))\n" for time in range(5))
    for name, file in (("rigidBodyForces", "rigidBodyForces.dat"), ("rudder", "forces.dat")):
        (folder := tmp_path / "postProcessing" / name / "0").mkdir(parents=True)
        (folder / file).write_text(
            "# Time\tCofR\tforces(pressure viscous)\tmoments(pressure viscous)\n" + rows
        )
    assert read_forces(tmp_path, "rigidBodyForces")["Fx"].tolist() == [-16] * 5
    with pytest.raises(InputError, match="rigidBodyForces, rudder"):
        read_forces(tmp_path)
