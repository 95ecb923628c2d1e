import io
import stat
import zipfile
from types import SimpleNamespace

import pytest

import bench
from bench.intake import destination, unpacking
from tests.support.server import visible

FILES = {"set/a.txt": b"first" * 40_000, "set/b.txt": b"second"}


def zipped(files, method=zipfile.ZIP_STORED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture
def root(site, tmp_path):
    """The folder of `packed`, a dataset of one archive with no listed size or checksum."""
    listed = [bench.RemoteFile("x.zip", f"{site.url}/x.zip", unpack_limit=1_000_000)]
    bench.register("dataset", "packed", lambda root: [], fetch=lambda get: listed)
    (folder := tmp_path / "default-data" / "packed").mkdir(parents=True)
    return folder


def test_an_archive_goes_on_after_a_cut_and_is_unpacked_without_litter(site, cli, root):
    litter = {"__MACOSX/set/x": b"x", "set/.DS_Store": b"x", "set/": b""}
    site.files["/x.zip"] = archive = zipped(FILES | litter | {"./set\\c.txt": b"c"})
    site.faults["/x.zip"] = ["cut"]
    assert "3 unpacked" in cli.ok("data fetch packed").out
    assert site.requests[-1][1] is not None
    assert visible(root) == FILES | {"set/c.txt": b"c", "x.zip": archive}


def test_a_rerun_restores_files_from_the_archive_and_loses_no_edit(site, cli, root):
    (root / "x.zip").write_bytes(archive := zipped(FILES))
    cli.ok("data fetch packed")
    assert "unpacked" not in cli.ok("data fetch packed").out
    (root / "set/a.txt").unlink()
    (root / "set/b.txt").write_bytes(b"edited")
    assert "kept as b.txt.old" in cli.ok("data fetch packed").err
    assert visible(root) == FILES | {"set/b.txt.old": b"edited", "x.zip": archive}
    assert site.requests == []


@pytest.mark.parametrize("name", ["../x", "a/../../x", "{tmp}/x", "..\\x", "C:x", "out/x"])
def test_no_member_is_written_outside_the_folder(site, cli, root, tmp_path, name):
    (root / "out").symlink_to(tmp_path)
    site.files["/x.zip"] = zipped(FILES | {name.format(tmp=tmp_path): b"x"})
    assert "not a plain path" in cli.refused("data fetch packed")
    assert not any(path.exists() for path in (tmp_path / "x", root.parent / "x", root / "set"))


def link():
    member = zipfile.ZipInfo("link")
    member.external_attr = stat.S_IFLNK << 16
    return member


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ({"big": bytes(1_000_000)}, "the limit is 1,000,000 bytes"),
        ({"c": b"", "d": b""}, "in 4 files, and the limit"),
        ({"SET/A.txt": b""}, "two different files"),
        ({"x.zip": b""}, "two different files"),
        ({link(): b"set"}, "holds a link"),
    ],
)
def test_a_bad_archive_is_not_unpacked(site, cli, root, monkeypatch, extra, cause):
    monkeypatch.setattr(unpacking, "MAX_MEMBERS", 3)
    site.files["/x.zip"] = zipped(FILES | extra, zipfile.ZIP_DEFLATED)
    assert cause in cli.refused("data fetch packed")
    assert list(visible(root)) == ["x.zip"]


def test_a_damaged_archive_leaves_no_file_and_is_downloaded_anew(site, cli, root):
    site.files["/x.zip"] = zipped(FILES).replace(b"second", b"sekond")
    assert "x.zip is damaged" in cli.refused("data fetch packed")
    assert list(visible(root)) == ["x.zip.old"]
    site.files["/x.zip"] = zipped(FILES)
    cli.ok("data fetch packed")
    assert visible(root).items() >= FILES.items()


@pytest.mark.parametrize(("offset", "value"), [(8, 1), (10, 9)], ids=["password", "deflate64"])
def test_an_archive_that_python_cannot_read_is_left_for_the_user(site, cli, root, offset, value):
    archive = bytearray(zipped(FILES))
    archive[archive.index(b"PK\x01\x02") + offset] = value
    site.files["/x.zip"] = bytes(archive)
    assert f"Unpack it by hand into {root}" in cli.refused("data fetch packed")
    assert list(visible(root)) == ["x.zip"]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((200, bytes(99_999), {"Content-Length": 1_000_001}), "over the limit"),
        ((200, bytes(1_000_001), {"Content-Length": None}), "over the limit"),
        ((200, zipped(FILES)[:999], {"Content-Length": None}), "no ZIP archive"),
    ],
    ids=["stated", "endless", "cut"],
)
def test_a_download_of_unlisted_size_is_checked_too(site, cli, root, answer, cause):
    site.faults["/x.zip"] = [answer] * 3
    assert cause in cli.refused("data fetch packed")
    assert visible(root) == {}


@pytest.mark.parametrize(
    ("method", "work"), [(zipfile.ZIP_STORED, "x.zip"), (zipfile.ZIP_DEFLATED, "unpacking x.zip")]
)
def test_a_full_disk_is_foreseen(site, cli, root, monkeypatch, method, work):
    monkeypatch.setattr(destination.shutil, "disk_usage", lambda _: SimpleNamespace(free=50_000))
    site.files["/x.zip"] = zipped(FILES, method)
    assert f"error: {work} needs" in cli.refused("data fetch packed")
    assert not (root / "set").exists()
