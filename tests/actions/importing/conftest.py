import pytest

from lbq_xl.actions.importing import read_source
from lbq_xl.line.problems import InputError
from lbq_xl.sheets.importing.options import Options, chosen_columns
from tests.sheets.reading.typed_sheets import saved


@pytest.fixture
def save(tmp_path):
    """Saves text, bytes, the rows of one sheet, or sheets by name."""

    def write(content, name="list", hidden=(), merged=()):
        if isinstance(content, list | dict):
            sheets = content if isinstance(content, dict) else {"List": content}
            return saved(sheets, tmp_path / f"{name}.xlsx", hidden, merged)
        (tmp_path / f"{name}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / f"{name}.csv"

    return write


@pytest.fixture
def take(save):
    def read(content, sheet=None, hidden=(), merged=(), cycle_time=None, links=None, options=(), **columns):
        links = links and save(links, "links")
        options = Options(cycle_time, sheet, chosen_columns(columns), links, **dict(options))
        return read_source(save(content, "list", hidden, merged), options)[0]

    return read


@pytest.fixture
def refusal(take):
    def read(*arguments, **options):
        with pytest.raises(InputError) as raised:
            take(*arguments, **options)
        return str(raised.value)

    return read
