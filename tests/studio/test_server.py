import json
import re
import socket
import time

import psutil
import pytest
from helpers import SAMPLES
from serving import serving

HORSE = (SAMPLES / "horse.png").read_bytes()
QUICK = {"size": "15", "quality": "draft"}


def result_of(messages):
    return next(each for each in messages if "progress" not in each and "draft" not in each)


def wait_until(holds):
    deadline = time.monotonic() + 30
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_only_its_own_page_with_the_token_is_answered(studio):
    page, own = f"/?token={studio.token}", f"127.0.0.1:{studio.port}"
    for path, body in ((page, None), ("form", None), ("main.js", None), ("open?name=a", b"")):
        assert studio.request(path, body, Origin=f"http://{own}").status == 200
        for host in ("example.invalid", f"example.invalid:{studio.port}", "127.0.0.1:1"):
            assert studio.request(path, body, Host=host, Origin=f"http://{host}").status == 403
        for origin in ("http://example.invalid", "null", "http://127.0.0.1:1", f"https://{own}"):
            assert studio.request(path, body, Origin=origin).status == 403
    for path in ("/", "/?token=", "/?token=%C3%A9", page[:-1], "/form", "/x/form", "//form"):
        refused = studio.request(path)
        assert refused.status == 403 and studio.token.encode() not in refused.read()
    assert studio.request("/draw", b"{}").status == 403
    assert "default-src 'self'" in studio.request(page).getheader("Content-Security-Policy")
    sockets = psutil.Process(studio.process.pid).net_connections()
    assert [each.laddr.ip for each in sockets if each.status == "LISTEN"] == ["127.0.0.1"]


def test_all_that_the_page_loads_is_installed(studio):
    page = studio.request(f"/?token={studio.token}").read().decode()
    samples = json.load(studio.request("form"))["samples"]
    paths = re.findall(r'(?:src|href)="(.*?)"', page)
    paths += [f"samples/{name}" for each in samples for name in each.values()]
    assert len(samples) == 4 and {studio.request(path).status for path in paths} == {200}


def test_it_opens_no_path_that_the_page_names_and_takes_no_more_than_the_command(studio, site):
    for path in (
        "samples/../README.md",
        "samples/make_duck.py",
        "..%2Froutes.py",
        "results/a",
        "things/..%2Fdrawing",
    ):
        assert studio.request(path).status == 404
    source = studio.open("..%2F..%2Fhorse.png", HORSE)
    assert source["name"] == "horse.png"
    for name in ("oddity.toml", str(site / "oddity.toml")):
        assert "Unknown machine" in result_of(studio.draw(source, machine=name))["error"]
    ignoring = result_of(studio.draw(source, mask="oddity.toml", **QUICK))
    assert "--mask" not in ignoring["result"]["command"]
    huge = json.load(studio.request("open?name=a.png", b"", Content_Length="1000000001"))
    assert huge["error"] == "a.png is over 1000 MB. Use a smaller copy."
    assert "is empty" in studio.open("a.png", b"")["error"]
    for body in (b"", b"[", b"[]", b'{"source": [], "values": {}}', b'{"source": "", "values": 1}'):
        answer = studio.request("draw", body)
        assert answer.status == 400 or "error" in json.load(answer)


def test_it_keeps_only_the_last_few_results_and_files(studio):
    source = studio.open("horse.png", HORSE)
    results = [result_of(studio.draw(source, **QUICK))["download"] for _ in range(5)]
    assert [studio.request(f"results/{each['key']}").status for each in results] == [
        404,
        200,
        200,
        200,
        200,
    ]
    for number in range(12):
        studio.open(f"{number}.png", HORSE)
    assert "Open it again" in result_of(studio.draw(source))["error"]


def test_a_worker_that_dies_or_hangs_is_replaced(studio, site):
    source = studio.open("horse.png", HORSE)
    assert "crashed" in result_of(studio.draw(source, to="odd", odd_fate="crash", **QUICK))["error"]
    hanging = studio.draw(source, to="odd", odd_fate="hang", **QUICK)
    wait_until((site / "hanging").exists)
    (hung,) = studio.workers()
    assert result_of(studio.draw(source, to="odd", **QUICK))["files"][0]["name"] == "horse-line.odd"
    assert result_of(hanging) == {"stopped": True}
    assert not hung.is_running() and len(studio.workers()) == 1


def test_ctrl_c_in_mid_solve_leaves_no_process_and_no_file(tmp_path):
    with serving(SAMPLES / "cat.jpg", folder=tmp_path, TMPDIR=str(tmp_path)) as served:
        source = json.load(served.request("open", b""))
        assert source["name"] == "cat.jpg" and "progress" in next(served.draw(source, size="900"))
        children = psutil.Process(served.process.pid).children(recursive=True)
        assert served.press_ctrl_c()[1] == "" and served.process.returncode == 130
    assert children and not list(tmp_path.iterdir())
    # With no init to reap it, an orphan stays listed.
    wait_until(lambda: all(not e.is_running() or e.status() == "zombie" for e in children))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [("gone.png", "Cannot read"), ("--port 70000", "too large"), ("--port {}", "another --port")],
)
def test_a_bad_start_gets_one_message(run, arguments, words):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("studio", *arguments.format(taken.getsockname()[1]).split())
    assert done.code == 2 and words in done.err and done.err.count("\n") == 1 and not done.out
