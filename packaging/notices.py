"""Prints the licences of all that is built into dslag: crates, C libraries and a font."""

import json
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
NOTICE = re.compile(r"(?i)(licen[cs]e|copying|copyright|notice|unlicense)(?!.*\.(rs|py|toml)$)")
RULE = "=" * 79


def output(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def crates() -> list[dict[str, Any]]:
    """`cargo tree` knows which are linked; `cargo metadata` knows where their files are."""
    tree = output(
        *("cargo", "tree", "--locked", "--package", "dslag"),
        *("--edges", "normal,no-proc-macro", "--prefix", "none"),
    )
    linked = set(re.findall(r"(?m)^(\S+) v(\S+)", tree))
    host = output("rustc", "--print", "host-tuple").strip()
    metadata = output(
        "cargo", "metadata", "--locked", "--format-version=1", "--filter-platform", host
    )
    return [
        crate
        for crate in json.loads(metadata)["packages"]
        if crate["source"] and (crate["name"], crate["version"]) in linked
    ]


def notices(directory: Path) -> Iterator[str]:
    for path in sorted(directory.rglob("*")):
        if NOTICE.match(path.name) and path.is_file():
            text = path.read_text(errors="replace").strip()
            # The GPL covers tools of xz that are not built, and is one choice of two for zstd.
            if not text.startswith("GNU "):
                yield text


def main() -> None:
    print("dslag contains the following software. The texts of the licences follow the list.")
    print("Where a choice of licences is offered, dslag takes MIT, BSD or Apache-2.0.\n")
    holders: dict[str, dict[str, None]] = defaultdict(dict)
    for crate in crates():
        name = f"{crate['name']} {crate['version']}"
        authors = ", ".join(re.sub(r"\s*<.*", "", author) for author in crate["authors"])
        print("; ".join(filter(None, [name, crate["license"], authors, crate["repository"]])))
        for text in notices(Path(crate["manifest_path"]).parent):
            holders[text][name] = None
    for text, names in holders.items():
        print(f"\n{RULE}\n{', '.join(names)}\n{RULE}\n\n{text}")


if __name__ == "__main__":
    main()
