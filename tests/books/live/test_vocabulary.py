"""No Excel runs here, so each word that we say to it is looked up in its own dictionaries."""

import ast
import inspect
import json
from importlib.resources import files

from xlwings import mac_dict

from lbq_xl.books.live.native import Mac, Windows

_TYPES = json.loads(files("pyvbaanalysis").joinpath("data/excel_host_model.json").read_text("utf-8"))["types"]
COM_WORDS = {member["name"] for kind in _TYPES.values() for member in kind["members"]}
APPLESCRIPT_WORDS = {entry[0] for entry in mac_dict.properties + mac_dict.elements + mac_dict.commands + mac_dict.enums}


def attributes(source):
    return [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)]


def unknown_to_com(source):
    said = {node.attr for node in attributes(source) if node.attr[0].isupper()}
    return said - COM_WORDS - {"Invoke", "GetIDsOfNames"}


def unknown_to_applescript(source):
    natives = ("api", "_k", "window", "setup")
    said = {
        node.attr
        for node in attributes(source)
        if any(getattr(part, "attr", getattr(part, "id", "")) in natives for part in ast.walk(node.value))
    }
    return said - APPLESCRIPT_WORDS - {"get", "set", "missing_value"}  # those three are AppleScript's own


def test_every_word_is_in_excels_type_library():
    assert unknown_to_com(inspect.getsource(Windows)) == set()
    assert unknown_to_com("sheet.api.ProtectContent") == {"ProtectContent"}


def test_every_word_is_in_excels_applescript_dictionary():
    assert unknown_to_applescript(inspect.getsource(Mac)) == set()
    assert unknown_to_applescript("sheet.api.protect_content.get()") == {"protect_content"}


def test_both_systems_can_do_the_same():
    def abilities(native):
        methods = inspect.getmembers(native, inspect.isfunction)
        return {name: list(inspect.signature(method).parameters) for name, method in methods if name[0] != "_"}

    assert abilities(Mac) == abilities(Windows)
