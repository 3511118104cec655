"""Measures what the installers put on each system beside Python, by installing its wheels into a temporary folder.

    python -m benchmarks.installed_size

It needs `uv` on the PATH, and the network. It fails if a library has no wheel for one of the systems.
"""

import subprocess
import tempfile
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
PYTHON = "3.13"
SYSTEMS = {"Windows": "x86_64-pc-windows-msvc", "macOS": "aarch64-apple-darwin", "Intel macOS": "x86_64-apple-darwin"}


def uv(*arguments):
    subprocess.run(["uv", "--quiet", "--directory", ROOT / "install" / "scripts", *arguments], check=True)


def megabytes(folder):
    """Of each entry of the folder."""
    sizes = Counter()
    for path in filter(Path.is_file, folder.rglob("*")):
        sizes[path.relative_to(folder).parts[0]] += path.stat().st_size / 1e6
    return sizes


def main():
    with tempfile.TemporaryDirectory() as folder:
        uv("build", "--wheel", "--out-dir", folder, ROOT)
        wheel = next(Path(folder).glob("*.whl"))
        for system, platform in SYSTEMS.items():
            target = Path(folder, platform)
            where = ["--target", target, "--python-platform", platform, "--python-version", PYTHON]
            uv("pip", "install", *where, "--only-binary", ":all:", "--excludes", "excluded.txt", wheel)
            sizes = megabytes(target)
            largest = ", ".join(f"{name} {size:.0f}" for name, size in sizes.most_common(6))
            print(f"{system}: {sizes.total():.0f} MB, of which {largest}")


if __name__ == "__main__":
    main()
