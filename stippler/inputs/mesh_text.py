"""Makes mesh files plain before trimesh reads them, as it skips what it cannot parse."""

import re
from collections.abc import Sequence

from stippler import limits
from stippler.errors import StipplerError
from stippler.inputs.source import Source, decoded

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
BROKEN_LINE = {
    "obj": re.compile(
        rf"^(?:v (?!{NUMBER}(?: {NUMBER}){{2,6}}$)|f (?!(?:-?\d[-\d/]*(?: |$)){{3,}}$)|[vf]$).*",
        re.M | re.A,
    ),
    "stl": re.compile(rf"^vertex(?!(?: {NUMBER}){{3}}$).*", re.M | re.A),
}


def tidied(source: Source) -> bytes:
    kind, data = source.mesh_format, source.data
    if kind == "stl":
        triangles = int.from_bytes(data[80:84], "little")
        if 0 <= len(data) - 84 - 50 * triangles < 1024 and triangles:
            if triangles > limits.TRIANGLES:
                raise StipplerError(
                    f"{source.name} has over {limits.TRIANGLES:,} triangles. Decimate it first."
                )
            return data[: 84 + 50 * triangles]
    if kind == "ply" and b"format ascii" in data[:200]:
        header, _, body = data.partition(b"end_header")
        _check_rows(source, body.decode("latin-1"), re.findall(r"element \w+ (\d+)", str(header)))
    if kind not in ("stl", "obj", "off", "gltf"):
        return data
    text = decoded(data, source.name)
    if kind == "off" and (counts := re.search(r"(\d+)\s+(\d+)\s+\d+", re.sub("#.*", "", text))):
        _check_rows(source, counts.string[counts.end() :], counts.groups())
    if kind in BROKEN_LINE:
        text = _plain_lines(text.lower() if kind == "stl" else text)
        if broken := BROKEN_LINE[kind].search(text):
            line = text.count("\n", 0, broken.start()) + 1
            raise StipplerError(
                f"{source.name}, line {line}, is cut short or holds something other than finite "
                f"numbers with decimal points: {broken[0][:60]!r}. Mend it, or export it again."
            )
    if kind == "stl" and not text.rstrip().rpartition("\n")[2].startswith("endsolid"):
        raise StipplerError(f"{source.name} is cut short or is no STL file. Export it again.")
    return text.encode()


def _check_rows(source: Source, body: str, promised: Sequence[str]) -> None:
    if sum(bool(line.strip()) for line in body.splitlines()) < sum(map(int, promised)):
        raise StipplerError(f"{source.name} is cut short. Export it again.")


def _plain_lines(text: str) -> str:
    """One space between words, none at the ends of lines, and no trailing comments."""
    text = text.replace("\\\n", " ").replace("\N{MINUS SIGN}", "-")
    text = re.sub(r"[ \t]#.*", "", text)
    text = "\n".join(" ".join(line.split()) for line in text.split("\n"))
    return re.sub(r"(?m)^[VF] ", lambda match: match[0].lower(), text)
