import inspect
import pydoc
import re
from dataclasses import fields
from typing import get_type_hints

import pytest

import fnjm
from fnjm.reading import Options
from fnjm.reading.keywords import Keywords


def test_an_editor_is_given_every_option_and_its_choices():
    hints = get_type_hints(Keywords)
    assert set(hints) == {option.name for option in fields(Options)}
    for option in fields(Options):
        literal = " ".join(re.findall(r"Literal\[(.*?)\]", str(hints[option.name])))
        assert set(re.findall("'(.*?)'", literal)) == set(option.metadata["choices"])


@pytest.mark.parametrize("function", [fnjm.load, fnjm.reading.inspect])
def test_help_shows_every_option(function):
    text = " ".join(pydoc.render_doc(function).split())
    for option in fields(Options):
        assert inspect.signature(function).parameters[option.name].default == option.default
        assert option.metadata["about"] in text
