"""Renders the docs' pictures from the template, with LibreOffice and Poppler: python -m benchmarks.pictures"""

import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

from lbq_xl.actions.creating import template_path
from tests.libreoffice.office import rendered

IMAGES = Path(__file__).parents[1] / "docs" / "images"
PAGES = {
    "start": ["line balancing with quality tests"],
    "summary": ["Line plan"],
    "yamazumi": ["Each block is a task"],
    "station-sheet": ["What to do", "Earth continuity test"],
}
"""For each picture, words that only its page has."""
ABOVE_FOOTER = 0.93


def main():
    with tempfile.TemporaryDirectory() as folder:
        (pdf,) = rendered([template_path()], Path(folder))
        texts = subprocess.check_output(["pdftotext", pdf, "-"], encoding="utf-8").split("\f")
        for name, phrases in PAGES.items():
            (number,) = (str(n) for n, text in enumerate(texts, 1) if all(phrase in text for phrase in phrases))
            stem = Path(folder, name)
            subprocess.check_call(["pdftoppm", "-png", "-singlefile", "-r", "130", "-f", number, pdf, stem])
            trimmed(Image.open(stem.with_suffix(".png"))).save(IMAGES / f"{name}.png", optimize=True)


def trimmed(page):
    page = page.convert("RGB").crop((0, 0, page.width, int(page.height * ABOVE_FOOTER)))
    page = ImageOps.expand(page.crop(ImageOps.invert(page).getbbox()), 16, "white")
    return page.quantize(128, dither=Image.Dither.NONE)


if __name__ == "__main__":
    main()
