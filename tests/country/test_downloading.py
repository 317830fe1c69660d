"""The cache, the pins, the retries and the messages, against a server of our own."""

import hashlib
import json
from dataclasses import replace

import pytest

from mesgrim.errors import InputError
from mesgrim.prepare.sources import download
from mesgrim.prepare.sources.pins import PINS
from mesgrim.prepare.sources.source import Publisher, Source
from mesgrim.prepare.sources.store import SourceError, Store
from tests.country.server import Reply, mirror, zipped

GOOD = b'{"total": 7}'
TOTALS = Source(
    publisher=Publisher("office", "The office", "CC0", seconds_between_requests=30),
    what="Totals",
    path="open/office/totals.json",
    url="https://office.invalid/api/totals?year=2023",
    megabytes=12,
    read=lambda path: json.loads(path.read_bytes())["total"],
)
OLDER = replace(TOTALS, what="Older totals", path="open/office/older.json", url="https://office.invalid/older")


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    monkeypatch.setattr(download, "sleep", (seconds := []).append)
    return seconds


def in_turn(*replies):
    left = list(replies)
    return lambda _: left.pop(0) if len(left) > 1 else left[0]


def test_a_file_is_fetched_once_and_accounted_for(tmp_path):
    with mirror(in_turn(GOOD), tmp_path) as asked:
        plan = Store().announce([TOTALS])
        assert Store().get(TOTALS) == (store := Store()).get(TOTALS) == 7
    assert asked == ["office.invalid/api/totals?year=2023"]
    assert all(part in plan for part in ("about 12 MB", "Totals", "The office: CC0"))
    assert "about 0 MB" in store.announce([TOTALS])
    assert store.used[TOTALS.path]["sha256"] == hashlib.sha256(GOOD).hexdigest()
    assert Store(folder=tmp_path).get(TOTALS) == 7  # a cache serves as a folder of copies


@pytest.mark.parametrize(
    ("reply", "problem", "requests"),
    [
        (b"", "The reply is empty", 4),
        (b"\n<!DOCTYPE html><html>Sorry</html>", "a web page", 1),
        (Reply(GOOD[:5], headers={"Content-Length": len(GOOD)}), "cut short", 4),
        (Reply(status=403), "403", 1),
        (Reply(status=503), "503", 4),
        (Reply(status=429, headers={"Retry-After": 7200}), "wait 7200 s", 1),
        (GOOD[:5], "cut short, or its format has changed", 1),
        (b'{"sum": 7}', "format has changed (KeyError: 'total')", 1),
    ],
)
def test_a_bad_reply_names_the_source_and_the_way_round_and_is_not_kept(tmp_path, reply, problem, requests):
    with mirror(in_turn(reply), tmp_path) as asked, pytest.raises(SourceError) as refusal:
        Store().optional(TOTALS, OLDER, instead="Nothing.")
    for part in (problem, "Totals (The office)", TOTALS.url, "--without office", str(tmp_path / TOTALS.path)):
        assert part in str(refusal.value)
    assert len(asked) == requests
    with mirror(in_turn(GOOD), tmp_path):
        assert Store().get(TOTALS) == 7


def test_retries_wait_as_long_as_the_service_asks(tmp_path, waits):
    replies = Reply(status=429, headers={"Retry-After": 45}), Reply(status=429), Reply(status=502), GOOD
    with mirror(in_turn(*replies), tmp_path):
        assert Store().get(TOTALS) == 7
    assert waits == [45, 61, 30]


def test_requests_to_a_service_itself_keep_its_pace(tmp_path, waits, monkeypatch):
    monkeypatch.setattr(download, "monotonic", lambda: 100.0)
    with mirror(in_turn(GOOD), tmp_path):
        here = Store()._downloader.address
        direct = download.Downloader(None)
        for source in (TOTALS, OLDER):
            direct.save(replace(source, url=here(source.url)), tmp_path / "file")
    assert waits == [30]


def test_a_wrong_hash_is_refused_from_the_network_and_from_a_folder(tmp_path, monkeypatch):
    monkeypatch.setitem(PINS, TOTALS.path, pin := hashlib.sha256(GOOD).hexdigest())
    with mirror(in_turn(b'{"total": 8}', GOOD, GOOD), tmp_path) as asked:
        with pytest.raises(SourceError, match=f"Totals.*not the file that was pinned.*not {pin}"):
            Store().get(TOTALS)
        assert Store().get(TOTALS) == 7
        (tmp_path / TOTALS.path).write_text('{"total": 9}')
        with pytest.raises(SourceError, match="not the file that was pinned"):
            Store(folder=tmp_path).get(TOTALS)
        assert Store().get(TOTALS) == 7  # a damaged cache is mended
    assert len(asked) == 3


def test_a_member_is_taken_from_its_zip(tmp_path):
    packed = replace(TOTALS, member="totals.json")
    with mirror(in_turn(zipped("other.json", GOOD), b"PK\3\4", zipped("a/totals.json", GOOD)), tmp_path):
        with pytest.raises(SourceError, match=r"no longer holds totals\.json"):
            Store().get(packed)
        assert Store().get(packed) == 7


def test_a_source_without_data_is_named_with_what_stands_in(tmp_path):
    with mirror(lambda request: GOOD if "older" in request else None, tmp_path) as asked:
        store, without = Store(), Store(without=["office"])
        assert store.first(TOTALS, OLDER) == 7
        assert without.optional(OLDER, instead="It is 5.") is None
        with pytest.raises(SourceError, match=r"No source has what is needed.*404"):
            store.first(TOTALS)
    assert len(asked) == 3
    assert store.gaps == [
        "Totals (The office): the server answers 404 Not Found. Used instead: Older totals (The office)."
    ]
    assert without.gaps == ["Older totals (The office): left out by --without. It is 5."]


def test_a_folder_of_copies_downloads_nothing_and_is_never_changed(tmp_path):
    (file := tmp_path / TOTALS.path).parent.mkdir(parents=True)
    file.write_text("{}")
    with mirror(in_turn(GOOD), tmp_path / "cache") as asked:
        assert Store(folder=tmp_path).optional(OLDER, instead="") is None
        with pytest.raises(SourceError, match="format has changed"):
            Store(folder=tmp_path).get(TOTALS)
    assert not asked and file.read_text() == "{}"


def test_a_bad_folder_or_mirror_is_refused(tmp_path):
    with pytest.raises(InputError, match="no such folder"):
        Store(folder=tmp_path / "absent")
    with pytest.raises(InputError, match="not a web address"):
        Store(mirror="my-mirror")
