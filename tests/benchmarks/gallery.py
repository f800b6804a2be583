"""Remakes the pictures of docs/gallery.md from the commands under them.

python tests/benchmarks/gallery.py
"""

import re
import sys
from pathlib import Path

from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks.harness import DOCS, ROOT, extra, save_small, stippler  # noqa: E402

if __name__ == "__main__":
    page = (DOCS / "gallery.md").read_text("utf-8")
    for picture, source, options in re.findall(r"!\[\]\((\S+)\) `stippler (\S+) ([^`]*)`", page):
        if "/" in source:
            source = ROOT / source
        elif "." in source:
            if not (found := extra(f"*/{source}")):
                print(f"{picture} is left as it is, since {source} is not in this repository.")
                continue
            source = found[0]
        stippler(source, *options.split(), "-o", DOCS / picture)
        save_small(Image.open(DOCS / picture), DOCS / picture)
