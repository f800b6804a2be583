"""Opens a page in a headless Chromium."""

import os
import subprocess

QUIET = [
    "--disable-gpu",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


def chromium(program, folder, page, action, window="800,600"):
    """What it prints. `action` is a flag such as --dump-dom."""
    command = [program, "--headless", *QUIET, f"--user-data-dir={folder / 'profile'}"]
    command += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    (path := folder / "page.html").write_bytes(page)
    arguments = [action, f"--window-size={window}", path.as_uri()]
    return subprocess.run(command + arguments, check=True, capture_output=True, timeout=90).stdout
