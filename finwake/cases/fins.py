"""Cases of rudders with fins in a slipstream: parent meshes, and their deformations."""

import json
import os
import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock

from finwake.cases.mesh.blade import WALLS, Walls
from finwake.cases.mesh.finblock import MeshError
from finwake.cases.mesh.finned import FinnedMesh, Plan
from finwake.cases.mesh.polymesh import POLYMESH, Topology, write_points, write_topology
from finwake.cases.mesh.single import SingleRudderMesh
from finwake.cases.mesh.twin import TwinRudderMesh
from finwake.cases.openfoam import OpenFoam
from finwake.cases.quality import Quality, require_sound
from finwake.cases.runner import make_runnable, run_case, saved_verdict
from finwake.cases.settling import Stopping, Verdict
from finwake.cases.starts import map_fields, seed_fields, solution
from finwake.cases.steady import OPEN_PATCHES, Flow, write_cold_fields, write_settings
from finwake.geometry import Section, SingleRudder
from finwake.geometry.assembly import Finned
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
    """What all the cases of one study, mesh level and turbulence model share.

    ``at_helm`` is for runs that seek the side force, which must then settle in place of the fins' lift.
    """

    openfoam: OpenFoam
    flow: Flow
    diameter: float
    level: str
    stopping: Stopping
    walls: Walls = WALLS
    at_helm: bool = False

    def mesh(self, assembly: Finned, plan: Plan | None = None) -> FinnedMesh[Any]:
        """The parent mesh of a design."""
        if isinstance(assembly, SingleRudder):
            return SingleRudderMesh(assembly, self.diameter, self.level, plan, self.walls)
        return TwinRudderMesh(assembly, self.diameter, self.level, plan, self.walls)

    def write(self, case: Path, mesh: FinnedMesh[Any], *, fins: bool = True) -> Topology:
        """Write a whole case of a parent mesh's own design, to be started cold."""
        topology = self.write_without_fields(case, mesh, fins=fins)
        write_cold_fields(case, self.flow)
        return topology

    def write_without_fields(self, case: Path, mesh: FinnedMesh[Any], *, fins: bool) -> Topology:
        """Write the mesh and the settings of a parent's own design, or of the plain rudders on its cells."""
        topology, design = mesh.topology(fins=fins), mesh.parent if fins else mesh.parent.plain
        write_topology(case / POLYMESH, topology, OPEN_PATCHES)
        write_points(case / POLYMESH, mesh.nodes(design).reshape(-1, 3)[topology.nodes])
        self.write_settings(case, fins=fins)
        return topology

    def write_settings(self, case: Path, *, fins: bool = True) -> None:
        """Write all but the mesh and the fields."""
        own = {name: [name] for name in FINS if fins}
        write_settings(
            case, self.flow, {"forces": [*RUDDERS, *own], **own}, self.stopping.iterations, brisk=True
        )
        lifts, drift = [(name, 2) for name in own], _LIFT_TOLERANCE * self.stopping.tolerance
        lifts = [("forces", 1)] if self.at_helm else lifts
        least = fins * self.flow.closure.patience * self.stopping.window
        make_runnable(
            case, self.openfoam, replace(self.stopping, lifts=lifts, lift_tolerance=drift, least=least)
        )

    def checked(self, case: Path, assembly: Finned) -> Quality:
        """The quality of a case's mesh; a MeshError if it is not good enough."""
        return require_sound(case, self.openfoam, STEPPED_SKEWNESS if assembly.rudder.end_plates else 4)


@dataclass(frozen=True)
class Parent:
    """A parent mesh on disk: its own cells in ``fins``, and the same with water for the fins in ``bare``."""

    folder: Path
    setup: FinSetup

    def create(self, assembly: Finned) -> None:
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

    def _own(self, other: Finned) -> Finned:
        """The parent's design, which has the rudders of any ``other``."""
        sizes, fin = {"twist": 0.0} | json.loads((self.folder / "design.json").read_text()), other.fin
        rudder = sizes.pop("rudder", {})
        if (path := self.folder / "section.npy").is_file():
            fin = replace(fin, section=Section(fin.section.name, *np.load(path)))
        return replace(
            other, fin=replace(fin, **{name: sizes.pop(name) for name in _PLANFORM}), **sizes | rudder
        )

    def is_of(self, assembly: Finned) -> bool:
        """Whether the design's plain rudders have this mesh's own cells, undeformed."""
        own, assembly = self._own(assembly).plain, assembly.plain
        outlines = own.fin.section.outline, assembly.fin.section.outline
        return _sizes(own) == _sizes(assembly) and np.array_equal(*outlines)

    def deform(self, assembly: Finned, case: Path, *, fins: bool = True) -> None:
        """Write the case of a design on this mesh, without its fields, or the same cells without fins.

        The rudder keeps any twist.
        """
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

    def plain_at(self, assembly: Finned, ranks: int = 1) -> tuple[Path, Verdict]:
        """The case and run of the plain rudder on the parent's own cells, at the ``assembly``'s helm."""
        case = self.folder / f"helm{assembly.toe:+g}-{self.setup.flow.model}"
        with FileLock(f"{case}.lock"):
            if (verdict := saved_verdict(case)) is None or verdict.status == "timed out":
                self.deform(self._own(assembly).plain, case, fins=False)
                write_cold_fields(case, self.setup.flow)
                if solved := solution(self.bare_case):
                    seed_fields(case / "0", solved)
                verdict = run_case(case, self.setup.openfoam, ranks)
                drop_bulk(case)
            return case, verdict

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


def drop_bulk(case: Path) -> None:
    """Remove a case's mesh and fields, and leave its forces."""
    for bulk in (case / POLYMESH, *case.glob("[0-9]*")):
        shutil.rmtree(bulk)


def _failed(case: Path) -> bool:
    return (verdict := saved_verdict(case)) is None or verdict.failed


def _sizes(assembly: Finned) -> dict[str, Any]:
    sizes = {name: getattr(assembly.fin, name) for name in _PLANFORM}
    if isinstance(assembly, SingleRudder):
        sizes["rudder"] = {"twist": assembly.twist, "spans": assembly.spans and list(assembly.spans)}
    return sizes | {name: getattr(assembly, name) for name in _ANGLES}


def fit(setup: FinSetup, folder: Path, first: Finned, assembly: Finned, case: Path) -> tuple[Parent, Quality]:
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
