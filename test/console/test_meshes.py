import asyncio

import numpy as np
import pytest
import trimesh

from bci_limb_nodes.console.mesh_review import mesh_doubts
from bci_limb_nodes.console.meshes import Meshes
from bci_limb_nodes.console.triangles import pack
from bci_limb_nodes.robots.packages import find_mesh
from bci_limb_nodes.robots.profile import load_profile
from support.limbs import write_profile

SIDES = [0.1, 0.2, 0.3]


def unpack(content):
    """The colour and the size of a mesh of one part."""
    numbers = np.frombuffer(content, "<f4")
    return numbers[:3].tolist(), np.ptp(numbers[4:].reshape(3 * int(numbers[3]), 3), axis=0).tolist()


def test_meshes_are_found_as_labs_name_them(tmp_path, monkeypatch):
    source, built = tmp_path / "my hand" / "meshes", tmp_path / "install" / "share" / "other"
    for path in (source / "palm.STL", built / "tip.stl"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "install"))
    (folder := tmp_path / "my hand" / "urdf").mkdir()
    for name in ("../meshes/palm.STL", "package://renamed/meshes/palm.STL", (source / "palm.STL").as_uri()):
        assert find_mesh(name, [folder]) == source / "palm.STL"
    assert find_mesh("package://other/tip.stl", []) == built / "tip.stl"
    for name in ("gone.stl", "x" * 5000 + ".stl", "\0.stl", "package://" + "x" * 5000, "package://\0/a"):
        assert find_mesh(name, [folder]) is None


@pytest.mark.parametrize(
    ("name", "form"), [("a.STL", "stl"), ("a.stl", "stl_ascii"), ("a.obj", "obj"), ("a.dae", "dae"), ("a.glb", "glb")]
)
def test_each_format_keeps_its_size_with_z_up(tmp_path, name, form):
    trimesh.creation.box(SIDES).export(tmp_path / name, form)
    colour, size = unpack(pack(tmp_path / name))
    assert size == pytest.approx([0.1, 0.3, 0.2] if form == "glb" else SIDES)
    assert form == "dae" or colour == [-1, -1, -1]


def test_collada_keeps_its_unit(tmp_path):
    text = trimesh.creation.box([100, 200, 300]).export(file_type="dae").decode()
    (tmp_path / "a.dae").write_text(text.replace("<asset>", '<asset><unit name="mm" meter="0.001"/>'))
    assert unpack(pack(tmp_path / "a.dae"))[1] == pytest.approx(SIDES)


@pytest.mark.parametrize("name", ["a.gltf", "a.obj", "a.dae"])
def test_a_mesh_keeps_its_colour(tmp_path, name):
    box, red = trimesh.creation.box(SIDES), trimesh.visual.material.PBRMaterial(baseColorFactor=[255, 0, 0, 255])
    box.visual = trimesh.visual.TextureVisuals(uv=np.zeros((8, 2)), material=red)
    box.export(tmp_path / name)
    assert unpack(pack(tmp_path / name))[0] == [1, 0, 0]


def test_only_a_sound_mesh_is_served(tmp_path):
    trimesh.creation.box(SIDES).export(tmp_path / "sound.stl")
    for name in ("notes.txt", "notes.dae"):
        (tmp_path / name).write_text("private")
    meshes = Meshes()
    keys = [meshes.offer(tmp_path / name) for name in ("notes.txt", "notes.dae", "sound.stl")]
    *others, sound = (asyncio.run(meshes.fetch(key)) for key in keys)
    assert others == [b"", b""] and unpack(sound)[1] == pytest.approx(SIDES)


def test_a_check_names_each_mesh_that_would_be_drawn_wrongly(tmp_path):
    for name in ("scaled.stl", "huge.stl", "other.ply"):
        trimesh.creation.box([100, 200, 300]).export(tmp_path / name)
    (tmp_path / "damaged.dae").write_text("<COLLADA")
    meshes = [f'filename="{name}"' for name in ("gone.obj", "other.ply", "damaged.dae", "huge.stl", "scaled.stl")]
    meshes[-1] += ' scale="0.001 0.001 0.001"'
    visuals = "".join(f"<visual><geometry><mesh {mesh}/></geometry></visual>" for mesh in meshes)
    (tmp_path / "own.urdf").write_text(
        f'<robot name="own"><link name="a">{visuals}</link><link name="b"/><joint name="bend" type="revolute">'
        '<parent link="a"/><child link="b"/><limit lower="0" upper="1" velocity="1" effort="1"/></joint></robot>'
    )
    told = mesh_doubts(load_profile(write_profile(tmp_path, {"bend": {}}, "own.urdf")))
    starts = ("gone.obj was not found", "other.ply is none of", "damaged.dae has no triangles", "huge.stl is 300 m")
    assert all(line.startswith(f"The mesh {start}") for line, start in zip(told, starts, strict=True))
