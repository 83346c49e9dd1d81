"""Cases of twin rudders in a slipstream: parent meshes, and their deformations."""

import json
import os
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from filelock import FileLock

from finwake.cases.mesh.blade import WALLS, Walls
from finwake.cases.mesh.finblock import MeshError
from finwake.cases.mesh.polymesh import POLYMESH, Topology, write_points, write_topology
from finwake.cases.mesh.twin import Plan, TwinRudderMesh
from finwake.cases.openfoam import OpenFoam
from finwake.cases.quality import Quality, require_sound
from finwake.cases.runner import make_runnable, run_case, saved_verdict
from finwake.cases.settling import Stopping, Verdict
from finwake.cases.starts import map_fields, seed_fields, solution
from finwake.cases.steady import OPEN_PATCHES, Flow, write_cold_fields, write_settings
from finwake.geometry import Section, TwinRudders
from finwake.geometry.section import Array

#: Raised whenever a change to the mesh or the templates changes results, so that no study mixes the two.
REVISION = 1
#: The steps of an end plate's rim are skewed wall faces, for which snappyHexMesh too allows this much.
STEPPED_SKEWNESS = 20.0
RUDDERS, FINS = ["rudder_port", "rudder_starboard"], ["fin_port", "fin_starboard"]

_PLANFORM, _ANGLES = ("span", "root_chord", "taper", "sweep", "twist"), ("port_angle", "starboard_angle")
# In tolerances of the drag. As a corner separates, the drag rises by about a third of the lift that is lost.
_LIFT_TOLERANCE = 3


@dataclass(frozen=True)
class FinSetup:
    """What all the cases of one study, mesh level and turbulence model share."""

    openfoam: OpenFoam
    flow: Flow
    diameter: float
    level: str
    stopping: Stopping
    walls: Walls = WALLS

    def mesh(self, assembly: TwinRudders, plan: Plan | None = None) -> TwinRudderMesh:
        """The parent mesh of a design."""
        return TwinRudderMesh(assembly, self.diameter, self.level, plan, self.walls)

    def write(self, case: Path, mesh: TwinRudderMesh, *, fins: bool = True) -> Topology:
        """Write a whole case of a parent mesh's own design, to be started cold."""
        topology = self.write_without_fields(case, mesh, fins=fins)
        write_cold_fields(case, self.flow)
        return topology

    def write_without_fields(self, case: Path, mesh: TwinRudderMesh, *, fins: bool) -> Topology:
        """Write the mesh and the settings of a parent's own design."""
        topology = mesh.topology(fins=fins)
        write_topology(case / POLYMESH, topology, OPEN_PATCHES)
        write_points(case / POLYMESH, mesh.nodes(mesh.parent).reshape(-1, 3)[topology.nodes])
        self.write_settings(case, fins=fins)
        return topology

    def write_settings(self, case: Path, *, fins: bool = True) -> None:
        """Write all but the mesh and the fields."""
        own = {name: [name] for name in FINS if fins}
        write_settings(
            case, self.flow, {"forces": [*RUDDERS, *own], **own}, self.stopping.iterations, brisk=True
        )
        lifts, drift = [(name, 2) for name in own], _LIFT_TOLERANCE * self.stopping.tolerance
        least = fins * self.flow.closure.patience * self.stopping.window
        make_runnable(
            case, self.openfoam, replace(self.stopping, lifts=lifts, lift_tolerance=drift, least=least)
        )

    def checked(self, case: Path, assembly: TwinRudders) -> Quality:
        """The quality of a case's mesh; a MeshError if it is not good enough."""
        return require_sound(case, self.openfoam, STEPPED_SKEWNESS if assembly.rudder.end_plates else 4)


@dataclass(frozen=True)
class Parent:
    """A parent mesh on disk: its own cells in ``fins``, and the same with water for the fins in ``bare``."""

    folder: Path
    setup: FinSetup

    def create(self, assembly: TwinRudders) -> None:
        """Mesh a design. The folder appears whole or not at all."""
        draft = self.folder.with_suffix(".part")
        shutil.rmtree(draft, ignore_errors=True)
        mesh, section = self.setup.mesh(assembly), assembly.fin.section
        topology = self.setup.write_without_fields(draft / "fins", mesh, fins=True)
        self.setup.checked(draft / "fins", assembly)
        bare = self.setup.write_without_fields(draft / "bare", mesh, fins=False)
        np.save(draft / "cells.npy", np.flatnonzero(np.isin(bare.places, topology.places)))
        np.savez(draft / "plan.npz", nodes=topology.nodes, **vars(mesh.plan))
        np.save(draft / "bare_nodes.npy", bare.nodes)
        np.save(draft / "section.npy", [section.upper, section.lower])
        (draft / "design.json").write_text(json.dumps(_sizes(assembly)))
        points = mesh.nodes(assembly).reshape(-1, 3)[topology.nodes]
        coverage = topology.share_within(points, RUDDERS + FINS, mesh.thickest_wall_cell / 2)
        (draft / "layers.json").write_text(json.dumps({"coverage": coverage}))
        draft.rename(self.folder)

    @property
    def layer_coverage(self) -> float:
        """The share of the walls' area that lies under wall layers."""
        return float(json.loads((self.folder / "layers.json").read_text())["coverage"])

    def _own(self, other: TwinRudders) -> TwinRudders:
        """The parent's design, which has the rudders of any ``other``."""
        sizes, fin = {"twist": 0.0} | json.loads((self.folder / "design.json").read_text()), other.fin
        if (path := self.folder / "section.npy").is_file():
            fin = replace(fin, section=Section(fin.section.name, *np.load(path)))
        return replace(other, fin=replace(fin, **{name: sizes.pop(name) for name in _PLANFORM}), **sizes)

    def is_of(self, assembly: TwinRudders) -> bool:
        """Whether this is the design's own mesh, undeformed."""
        own = self._own(assembly)
        outlines = own.fin.section.outline, assembly.fin.section.outline
        return _sizes(own) == _sizes(assembly) and np.array_equal(*outlines)

    def deform(self, assembly: TwinRudders, case: Path, *, fins: bool = True) -> None:
        """Write the case of a design on this mesh, without its fields, or the same cells without fins."""
        with np.load(self.folder / "plan.npz") as file:
            arrays = dict(file)
        used = arrays.pop("nodes")
        nodes = self.setup.mesh(self._own(assembly), Plan(**arrays)).nodes(assembly).reshape(-1, 3)
        self._share(case, nodes[used if fins else np.load(self.folder / "bare_nodes.npy")], fins=fins)

    def _share(self, case: Path, points: Array | None, *, fins: bool) -> None:
        source = self.folder / ("fins" if fins else "bare") / POLYMESH
        shutil.rmtree(case, ignore_errors=True)
        (case / POLYMESH).mkdir(parents=True)
        for name in ("faces", "owner", "neighbour", *(["points"] if points is None else [])):
            try:
                os.link(source / name, case / POLYMESH / name)
            except OSError:  # not every file system has links
                shutil.copyfile(source / name, case / POLYMESH / name)
        shutil.copyfile(source / "boundary", case / POLYMESH / "boundary")
        if points is not None:
            write_points(case / POLYMESH, points)
        self.setup.write_settings(case, fins=fins)

    @property
    def bare_case(self) -> Path:
        """The case of the parent's own mesh without fins, under the setup's model."""
        return self.folder / f"bare-{self.setup.flow.model}"

    def bare(self, ranks: int = 1) -> Verdict:
        """The run of `bare_case`, which is made once. It starts from any other parent's or model's."""
        case = self.bare_case
        with FileLock(case.with_suffix(".lock")):
            verdict = saved_verdict(case)
            if verdict is None or verdict.status == "timed out" or not solution(case):
                self._share(case, None, fins=False)
                write_cold_fields(case, self.setup.flow)
                others = [path.parent for path in self.folder.parent.glob("*/bare-*/result.json")]
                others.sort(key=lambda other: (other.name != case.name, other.parent != self.folder, other))
                any(map_fields(case, other) for other in others if not _failed(other))
                verdict = run_case(case, self.setup.openfoam, ranks)
                shutil.rmtree(case / "0")
            return verdict

    def start_from_bare(self, case: Path) -> None:
        """Start a case from the flow past the bare rudders, as the jolt of a cold start stalls the fins."""
        write_cold_fields(case, self.setup.flow)
        if solved := solution(self.bare_case):
            seed_fields(case / "0", solved, np.load(self.folder / "cells.npy"))


def _failed(case: Path) -> bool:
    return (verdict := saved_verdict(case)) is None or verdict.failed


def _sizes(assembly: TwinRudders) -> dict[str, float]:
    planform = {name: getattr(assembly.fin, name) for name in _PLANFORM}
    return planform | {name: getattr(assembly, name) for name in _ANGLES}


def fit(
    setup: FinSetup, folder: Path, first: TwinRudders, assembly: TwinRudders, case: Path
) -> tuple[Parent, Quality]:
    """Write a design's case on the earliest parent in ``folder`` that deforms well to it.

    The earliest parent is the mesh of ``first``. If none will do, the design becomes a parent itself.
    """
    folder.mkdir(parents=True, exist_ok=True)
    number = 0
    while True:
        number += 1
        parent = Parent(folder / f"{setup.level}-{number}", setup)
        with FileLock(folder / f"{setup.level}.lock"):
            own = number > 1 and not parent.folder.is_dir()
            if not parent.folder.is_dir():
                parent.create(assembly if own else first)
        try:
            parent.deform(assembly, case)
            return parent, setup.checked(case, assembly)
        except MeshError:
            if own:
                raise
