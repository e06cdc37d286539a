import hashlib
import json
import shutil
import subprocess
import zipfile

import pytest
import yaml
from rocrate.rocrate import ROCrate
from workspace import SMALL_CONFIG, Workspace

pytestmark = pytest.mark.xdist_group("workflow")
TABLE = "results/decay/tables/table_1.csv"


@pytest.fixture
def recorded(workspace):
    assert workspace.epirand("verify", "--update-reference").returncode == 0
    return workspace


def change_cell(workspace, factor, *, in_manifest):
    path, manifest = workspace.root / TABLE, workspace.root / "results/manifest.json"
    before = hashlib.sha256(path.read_bytes()).hexdigest()
    cell = path.read_text().splitlines()[2].split(",")[1]
    workspace.edit(TABLE, cell, repr(float(cell) * factor))
    if in_manifest:
        workspace.edit(manifest, before, hashlib.sha256(path.read_bytes()).hexdigest())


@pytest.mark.parametrize(
    ("factor", "in_manifest", "status", "verdict", "detail"),
    [
        (1, True, 0, "identical", "byte for byte"),
        (1 + 1e-9, True, 0, "equal within the stated tolerance", f"close: {TABLE}"),
        (1 + 1e-5, True, 1, "different", "column 'ODE'"),
        (1 + 1e-9, False, 1, "different", f"{TABLE} does not match the manifest"),
    ],
)
def test_the_three_verdicts(recorded, factor, in_manifest, status, verdict, detail):
    change_cell(recorded, factor, in_manifest=in_manifest)
    result = recorded.epirand("verify")
    assert result.returncode == status
    assert result.stdout.splitlines()[-1].startswith(verdict)
    assert detail in result.stdout


def test_a_missing_figure_fails_and_cannot_become_the_reference(recorded):
    (recorded.root / "figures/decay/figure_1.pdf").unlink()
    assert "figure_1.pdf is missing" in recorded.epirand("verify").stdout
    assert recorded.epirand("verify", "--update-reference").returncode == 1


def test_the_manifest_lists_every_output(built):
    manifest = json.loads((built.root / "results/manifest.json").read_text())
    on_disk = {
        p.relative_to(built.root).as_posix()
        for d in ("results", "figures")
        for p in (built.root / d).rglob("*.*")
        if p.is_file()
    }
    unlisted = on_disk - {entry["path"] for entry in manifest["outputs"]}
    assert {path for path in unlisted if "/.receipts/" not in path} == {
        "results/manifest.json",
        "results/README.md",
        "figures/README.md",
    }
    assert manifest["format_version"] == 1
    assert all(
        len(e["key"]) == 64 and e["seed"] == 7 and "numpy" in e["versions"]
        for e in manifest["outputs"]
    )


def test_a_manifest_and_reference_in_format_1_open(tmp_path):
    shutil.copytree(SMALL_CONFIG.parent / "run", tmp_path / "run")
    assert Workspace(tmp_path / "run").epirand("verify").stdout.startswith("identical")


def test_the_supplement_stands_alone(recorded, tmp_path):
    recorded.run()
    unpacked = Workspace(tmp_path / "unpacked")
    with zipfile.ZipFile(recorded.root / "results/supplement.zip") as archive:
        archive.extractall(unpacked.root)
        assert archive.getinfo("run").external_attr >> 16 & 0o111
    if shutil.which("sha256sum"):
        subprocess.run(["sha256sum", "--quiet", "-c", "SHA256SUMS"], cwd=unpacked.root, check=True)
    assert ROCrate(unpacked.root).get(TABLE)["encodingFormat"] == "text/csv"
    listed = yaml.safe_load((unpacked.root / "codecheck.yml").read_text())["manifest"]
    assert listed
    assert all((unpacked.root / entry["file"]).is_file() for entry in listed)
    assert unpacked.epirand("verify").returncode == 0
    assert unpacked.run()["integrate"] == 3
    assert unpacked.epirand("verify").stdout.startswith("identical")
    assert unpacked.hashes() == recorded.hashes()
