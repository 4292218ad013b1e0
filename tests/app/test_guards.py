"""Each guard, tried on the test's own server."""

import json
import socket
from contextlib import suppress

import pytest

from reduce.app.server import Server
from reduce.messages import InputError
from reduce.readers.formats.limits import FILE_BYTES
from tests.app.lab import READINGS

JSON = {"Content-Type": "application/json"}


def test_it_listens_on_loopback_alone_with_a_new_token_each_time(serve, lab):
    first, second = serve(lab).server, serve(lab).server

    assert first._server.socket.getsockname() == ("127.0.0.1", first.port)
    assert first.token != second.token and len(first.token) >= 32


def test_every_address_needs_the_token(serve, rod):
    client = serve(rod)
    token, before = client.server.token, rod.read_bytes()
    body = json.dumps({"version": client.version, "text": ""})

    assert client.request("GET", f"/?token={token}")[0] == 200
    for path in (
        "/",
        "/?token=",
        f"/?token={token[:-1]}",
        "/?token=%C3%A9",
        "/static/js/main.js",
        "/x/report/a",
    ):
        assert client.request("GET", path)[0] == 403, path
    assert client.request("POST", "/wrong/api/do/save_text", body, JSON)[0] == 403
    assert rod.read_bytes() == before


@pytest.mark.parametrize(
    ("header", "value", "status"),
    [
        ("Host", "lab.example:{port}", 403),
        ("Host", "127.0.0.1:1", 403),
        ("Host", "localhost:{port}", 200),
        ("Origin", "http://lab.example", 403),
        ("Origin", "http://127.0.0.1:1", 403),
        ("Origin", "null", 403),
        ("Origin", "http://127.0.0.1:{port}", 200),
    ],
)
def test_host_and_origin_must_be_its_own(serve, lab, header, value, status):
    client = serve(lab)
    headers = JSON | {header: value.format(port=client.server.port)}

    assert client.request("POST", f"/{client.server.token}/api/study", "{}", headers)[0] == status


def test_the_page_runs_only_its_own_scripts_and_a_document_none(serve, rod):
    client = serve(rod)
    token = client.server.token
    page = client.request("GET", f"/?token={token}")[1]["Content-Security-Policy"]
    status, headers, _ = client.request("GET", f"/{token}/calculation?series=main&run=1")

    for rule in "default-src 'none'", "script-src 'self';", "connect-src 'self'", "frame-ancestors 'none'":
        assert rule in page
    assert (status, headers.get_content_type()) == (200, "text/html")
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert "script-src" not in headers["Content-Security-Policy"]


@pytest.fixture
def outside(lab):
    (lab.parent / "other.csv").write_text(READINGS, encoding="utf-8")
    return lab.parent / "other.csv"


def test_no_file_outside_the_folder_is_listed_opened_or_served(serve, rod, outside):
    client = serve(rod)
    client.view("results")

    for name in "../other.csv", str(outside):
        assert client.refusal("do/open_files", paths=[name]) == ["outside_open_folder"]
        assert client.refusal("view/cells", file=name, name="", block=0) == ["outside_open_folder"]
    assert client.refusal("folder", path="..") == ["outside_open_folder"]
    assert client.refusal("do/open_example", name="thesis", folder="..") == ["outside_open_folder"]
    for path in "report/../../../other.csv", "report/..%2F..%2F..%2Fother.csv", "static/../routes.py":
        assert client.request("GET", f"/{client.server.token}/{path}")[0] == 404
    assert sorted(path.name for path in outside.parent.iterdir()) == ["lab", "other.csv"]


@pytest.mark.parametrize(
    "edit",
    [
        {"key": ["data", "file"], "value": "../other.csv"},
        {"key": ["data", "file"], "value": ["readings.csv", "..\\*.csv"]},
        {"key": ["inputs", "L"], "value": {"cell": "[../other.csv]B2"}},
        {"key": ["calibrations", "probe", "file"], "value": "../other.csv"},
    ],
)
def test_a_study_cannot_lead_out_of_the_folder(serve, rod, outside, edit):
    client = serve(rod)
    client.answer("do/edit", version=client.version, edits=[edit])
    result = client.view("results")

    assert [message["code"] for message in result["messages"]] == ["outside_open_folder"]
    assert not result["has_result"]


def test_a_link_that_leads_out_is_not_followed(serve, rod, outside):
    link = rod.parent / "readings2.csv"
    with suppress(OSError):
        link.symlink_to(outside)
    if not link.is_symlink():  # wine reports success, and makes none
        pytest.skip("This system allows no links")
    client = serve(rod)
    client.act("set_data", name="file", value="readings*.csv")

    assert [one["name"] for one in client.answer("folder", path="")["entries"]] == [
        "readings.csv",
        "rod.toml",
    ]
    assert [message["code"] for message in client.view("results")["messages"]] == ["outside_open_folder"]


def upload(client, name, content):
    head = f'--part\r\nContent-Disposition: form-data; name="files"; filename="{name}"\r\n\r\n'
    headers = {"Content-Type": "multipart/form-data; boundary=part"}
    body = head.encode() + content + b"\r\n--part--\r\n"
    return json.loads(client.request("POST", f"/{client.server.token}/api/upload", body, headers)[2])


def test_an_upload_stays_in_the_folder_and_replaces_nothing(serve, lab):
    client = serve(lab)
    first, second = (upload(client, "../../day 1.csv", READINGS.encode()) for _ in range(2))

    assert first["answer"]["files"] == ["day 1/day 1.csv"] and first["answer"]["is_copy"]
    assert second["refused"][0]["code"] == "study_exists"
    assert [path.name for path in lab.parent.iterdir()] == ["lab"]


def test_an_upload_that_holds_no_readings_leaves_nothing_behind(serve, lab):
    assert upload(serve(lab), "notes.txt", b"no numbers here")["refused"]
    assert list(lab.iterdir()) == []


def test_an_upload_over_the_limit_is_refused_before_it_is_sent(serve, lab):
    client = serve(lab)
    headers = {"Content-Length": str(FILE_BYTES + 1), "Content-Type": "multipart/form-data; boundary=part"}

    assert client.request("POST", f"/{client.server.token}/api/upload", None, headers)[0] == 413


def test_a_taken_port_and_a_missing_path_are_refused_plainly(lab):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError) as port:
        Server(lab, taken.getsockname()[1])
    with pytest.raises(InputError) as path:
        Server(lab / "none")

    assert [refusal.value.messages[0].code for refusal in (port, path)] == ["port_taken", "no_such_path"]


def test_only_the_studys_own_readings_are_handed_to_another_program(serve, rod, monkeypatch):
    launched = []
    monkeypatch.setattr("click.launch", launched.append)
    (rod.parent / "tool.bat").write_text("", encoding="utf-8")
    client = serve(rod)
    client.answer("do/launch", file="readings.csv")
    client.act("set_data", name="file", value="tool.bat")

    assert client.refusal("do/launch", file="tool.bat") == ["not_launched"]
    assert launched == [str(rod.parent / "readings.csv")]
