import shutil
from contextlib import contextmanager

import pytest

from lbq_xl.actions.creating import template_path
from tests.libreoffice.session import running_office


@pytest.fixture(scope="package")
def office(tmp_path_factory):
    with running_office(tmp_path_factory.mktemp("office")) as office:
        yield office


@pytest.fixture
def shipped(office, tmp_path):
    """Opens a copy of the template, or of another workbook."""

    @contextmanager
    def opened(name="line.xlsm", source=None):
        with office.opened(shutil.copy(source or template_path(), tmp_path / name)) as document:
            yield document

    return opened


@pytest.fixture
def document(shipped):
    with shipped() as document:
        document.connect_add_in()
        yield document
