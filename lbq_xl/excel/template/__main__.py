"""Rebuilds the template in place."""

from lbq_xl.actions.creating import template_path
from lbq_xl.books.saving import save_atomically
from lbq_xl.excel.template.building import build, recorded_in, solved_example, without_clock


def main() -> None:
    path, records = template_path(), solved_example()
    # The same results keep their old date and seconds, so that the same sources give the same file.
    if path.exists() and without_clock(before := recorded_in(path)) == without_clock(records):
        records = before
    save_atomically(path, build(records))
    print(f"Built {path}")


if __name__ == "__main__":
    main()
