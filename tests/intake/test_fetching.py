import hashlib
import json
from urllib.parse import urlencode

import filelock
import pytest

import bench
from bench.intake import download
from tests.support.command import free_port
from tests.support.server import serving

ARTICLE = "/v2/articles/4244171/versions/2"
SIZE = 300_000


def md5(content):
    return hashlib.md5(content).hexdigest()


@pytest.fixture
def site(monkeypatch):
    with serving() as server:
        monkeypatch.setenv("BENCH_MIRROR", server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(download, "RETRY_SECONDS", (0, 0))
        yield server


def publish(site, names=("H S1 EC.edf", "MDD S1  EC.edf", "H S1 EO.edf", "H S1 TASK.edf")):
    """Lay files out as figshare does, behind redirects."""
    listing, contents = [], {}
    for i, name in enumerate(names):
        content = contents[name] = site.files[f"/blob/{i}"] = bytes([i + 1, 7, 9]) * (SIZE // 3)
        site.files[f"/files/{i}"] = f"/blob/{i}"
        listing.append(
            {"id": i, "name": name, "size": SIZE, "computed_md5": md5(content),
             "download_url": f"{site.url}/files/{i}"}
        )  # fmt: skip
    site.files[ARTICLE] = json.dumps({"files": listing}).encode()
    return contents


def visible(folder):
    files = [p for p in folder.rglob("*") if p.is_file() and not p.name.startswith(".")]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_only_the_needed_files_arrive_and_only_once(site, cli, tmp_path):
    contents = publish(site)
    assert "2 files downloaded" in cli.ok("data fetch mumtaz").out
    folder = tmp_path / "default-data" / "mumtaz"
    assert visible(folder) == {n: c for n, c in contents.items() if "EC" in n}
    site.requests.clear()
    assert "1 files downloaded, 2 already" in cli.ok("data fetch mumtaz:condition=EC+EO").out
    assert [path for path, _ in site.requests] == [ARTICLE, "/files/2", "/blob/2"]


@pytest.mark.parametrize("faults", [[503, 429], ["cut"], ["corrupt"], ["cut", "no ranges"]])
def test_passing_faults_are_retried(site, cli, tmp_path, faults):
    contents = publish(site, ["H S1 EC.edf"])
    site.faults["/blob/0"] = list(faults)
    cli.ok("data fetch mumtaz --data", tmp_path / "d")
    assert visible(tmp_path / "d") == contents


def test_a_rerun_goes_on_within_a_file_and_no_half_file_shows(site, cli, tmp_path):
    contents = publish(site, ["H S1 EC.edf", "H S2 EC.edf"])
    site.faults["/blob/0"] = ["cut", 500, 500]
    assert "1 of 2 files did not arrive" in cli.refused("data fetch mumtaz --data", tmp_path / "d")
    assert list(visible(tmp_path / "d")) == ["H S2 EC.edf"]
    held = (tmp_path / "d" / ".H S1 EC.edf.part").stat().st_size
    cli.ok("data fetch mumtaz --data", tmp_path / "d")
    assert 0 < held < SIZE
    assert site.requests[-1] == ("/blob/0", f"bytes={held}-")
    assert visible(tmp_path / "d") == contents


def test_a_file_that_never_matches_its_checksum_is_not_kept(site, cli, tmp_path):
    publish(site, ["H S1 EC.edf"])
    site.files["/blob/0"] = bytes(SIZE * 2)
    assert "checksum" in cli.refused("data fetch mumtaz --data", tmp_path / "d")
    assert visible(tmp_path / "d") == {}


def test_dead_entries_and_shared_names_are_tolerated(site, cli, tmp_path):
    publish(site, ["H S1 EC.edf", "H S2 EC.edf", "H S2 EC.edf"])
    del site.files["/files/0"]
    assert "H S1 EC.edf" in cli.ok("data fetch mumtaz --data", tmp_path / "d").err
    assert sorted(visible(tmp_path / "d")) == ["2_H S2 EC.edf", "H S2 EC.edf"]


def test_a_file_that_differs_is_replaced_but_not_lost(site, cli, tmp_path):
    contents = publish(site, ["H S1 EC.edf"])
    (tmp_path / "d").mkdir()
    (tmp_path / "d" / "H S1 EC.edf").write_bytes(bytes(SIZE))
    cli.ok("data fetch mumtaz --data", tmp_path / "d")
    assert visible(tmp_path / "d") == contents | {"H S1 EC.edf.old": bytes(SIZE)}


@pytest.mark.parametrize("name", ["../x", "a/../../x", "{tmp}/x", "..\\x", "C:x", "", "out/x"])
def test_no_name_is_written_outside_the_folder(site, cli, tmp_path, name):
    site.files["/x"] = b"x"
    (tmp_path / "d").mkdir()
    (tmp_path / "d" / "out").symlink_to(tmp_path)
    listed = [bench.RemoteFile(name.format(tmp=tmp_path), f"{site.url}/x", 1)]
    bench.register("dataset", "odd", lambda root: [], fetch=lambda get: listed)
    assert "no plain path" in cli.refused("data fetch odd --data", tmp_path / "d")
    assert not (tmp_path / "x").exists()
    assert site.requests == []


def test_the_mirror_takes_the_place_of_the_listed_host(site, cli, tmp_path):
    site.files["/copy/x?v=2"] = b"x"
    listed = [bench.RemoteFile("a/x", f"http://127.0.0.1:{free_port()}/x?v=2", 1)]
    bench.register("dataset", "odd", lambda root: [], fetch=lambda get: listed)
    cli.ok(f"data fetch odd --mirror {site.url}/copy/ --data", tmp_path / "d")
    assert visible(tmp_path / "d") == {"a/x": b"x"}


def test_refusals_name_their_cause(site, cli, tmp_path):
    assert "licence agreement" in cli.refused("data fetch modma128")
    assert "404" in cli.refused("data fetch mumtaz")
    site.files[ARTICLE] = b"<html>Sign in</html>"
    assert "cannot list the files" in cli.refused("data fetch mumtaz")
    closed = f"http://127.0.0.1:{free_port()}"
    assert "connection failed" in cli.refused(f"data fetch mumtaz --mirror {closed}")
    assert "give an address" in cli.refused("data fetch mumtaz --mirror nowhere")
    publish(site)
    with filelock.FileLock(tmp_path / ".fetch.lock"):
        assert "another download" in cli.refused("data fetch mumtaz --data", tmp_path)


def test_ds003478_follows_the_pages_and_takes_only_labelled_people(site, cli, tmp_path):
    table = b"participant_id\tBDI\nsub-001\t0\nsub-002\tNaN\nsub-003\t20\n"
    endings = ("eeg.set", "eeg.fdt", "events.tsv", "electrodes.tsv")
    files = {"participants.tsv": table, "code/task.m": b"%"} | {
        f"sub-00{n}/eeg/sub-00{n}_task-Rest_run-0{run}_{ending}": f"{n}{run}{ending}".encode()
        for n in (1, 2, 3)
        for run in (1, 2)
        for ending in endings
    }
    items = []
    for name, content in files.items():
        site.files[f"/openneuro.org/ds003478/{name}"] = content
        tag = "0" * 32 + "-2" if name.endswith(".fdt") else md5(content)
        items.append(
            f"<Contents><Key>ds003478/{name}</Key><ETag>&quot;{tag}&quot;</ETag>"
            f"<Size>{len(content)}</Size></Contents>"
        )
    page = '<ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/">{}</ListBucketResult>'
    first = "/openneuro.org?list-type=2&prefix=ds003478%2F"
    more = "<NextContinuationToken>a+b=</NextContinuationToken>"
    site.files[first] = page.format("".join(items[:9]) + more).encode()
    second = f"{first}&{urlencode({'continuation-token': 'a+b='})}"
    site.files[second] = page.format("".join(items[9:])).encode()
    cli.ok("data fetch ds003478 --data", tmp_path / "d")
    unwanted = ("sub-002", "run-02", "electrodes", "code")
    assert visible(tmp_path / "d") == {
        name: content for name, content in files.items() if not any(w in name for w in unwanted)
    }
