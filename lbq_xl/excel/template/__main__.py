"""Rebuilds the template in place. With `--solve`, it solves the example again even if that has not changed."""

import sys

from lbq_xl.actions.creating import template_path
from lbq_xl.books.saving import save_atomically
from lbq_xl.excel.template.building import are_current, build, recorded_in, solved_example


def main(*, solve: bool = False) -> None:
    path = template_path()
    # The same results keep their old date and seconds, so that the same sources give the same file.
    if solve or not path.exists() or not are_current(records := recorded_in(path)):
        records = solved_example()
    save_atomically(path, build(records))
    print(f"Built {path}")


if __name__ == "__main__":
    main(solve="--solve" in sys.argv)
