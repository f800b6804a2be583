"""A running `stippler studio`, and the steps that a user takes on its page."""

import http.client
import json
import os
import re
import signal
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path

import psutil

# A user who always takes the thing that is marked, or else the first.
ANSWERING = """new MutationObserver(() => {
    const asking = document.querySelector("#asking:not([hidden])");
    (asking?.querySelector("[aria-pressed=true]") ?? asking?.querySelector("button"))?.click();
}).observe(document, {subtree: true, attributeFilter: ["hidden"]})"""


class Served:
    def __init__(self, process):
        self.process = process
        self.address = re.search(r"http://\S+", process.stdout.readline())[0]
        port, self.token = re.fullmatch(
            r"http://127.0.0.1:(\d+)/\?token=(.+)", self.address
        ).groups()
        self.port = int(port)

    def request(self, path, body=None, **headers):
        """A path that does not start with a slash is one under the token."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        path = path if path.startswith("/") else f"/{self.token}/{path}"
        headers = {name.replace("_", "-"): each for name, each in headers.items()}
        connection.request("GET" if body is None else "POST", path, body, headers)
        return connection.getresponse()

    def open(self, name, data):
        return json.load(self.request(f"open?name={name}", data))

    def draw(self, source, **values):
        """The messages, as they come."""
        values = {f"--{name.replace('_', '-')}": each for name, each in values.items()}
        order = {"source": source["id"], "values": {"--to": "svg", **values}}
        return map(json.loads, self.request("draw", json.dumps(order)))

    def workers(self):
        children = psutil.Process(self.process.pid).children()
        return [each for each in children if "spawn_main" in "".join(each.cmdline())]

    def press_ctrl_c(self):
        """A terminal sends it to the whole group."""
        os.killpg(self.process.pid, signal.SIGINT)
        return self.process.communicate(timeout=30)


@contextmanager
def serving(*arguments, folder=None, **environment):
    command = [sys.executable, "-m", "stippler", "studio", "--port", "0", "--no-browser"]
    with subprocess.Popen(
        [*command, *map(str, arguments)],
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell makes its background jobs ignore Ctrl-C, and this would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            yield Served(process)
        finally:
            process.terminate()


def drop(page, name, data=None):
    """A file of this name, from the current folder unless its bytes are given."""
    script = """([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    page.evaluate(script, [name, list(Path(name).read_bytes() if data is None else data)])


def put(page, flag, value):
    """Sets a control, which may be folded away."""
    control = page.locator(f"#control{flag}")
    kind = control.evaluate(
        "e => { e.closest('details')?.setAttribute('open', ''); return e.type }"
    )
    if kind == "select-one":
        control.select_option(value)
    elif kind == "checkbox":
        control.set_checked(value)
    else:
        control.fill(value)
        control.press("Enter")


def command_when_ready(page, ending=""):
    """Waits for a result whose command holds this text."""
    ready = page.locator("#outcome[data-state=ready] #command", has_text=ending)
    return ready.text_content(timeout=60_000)


def make(page, thing):
    """Changes what is being made, in one step, so that `ANSWERING` does not come between."""
    page.wait_for_selector("#control--make")
    script = """thing => {
        document.querySelector("#control--make").click();
        document.querySelector(`#things [value=${thing}]`).click();
    }"""
    page.evaluate(script, thing)


def downloaded(page):
    """The files that the one button gives, by name."""
    path = saved_by(page, "#download")
    if path.suffix != ".zip":
        return {path.name: path.read_bytes()}
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def saved_by(page, selector):
    """The file that this button downloads, in the folder `downloads`."""
    with page.expect_download() as download:
        page.click(selector)
    path = Path("downloads", download.value.suggested_filename)
    download.value.save_as(path)
    return path
