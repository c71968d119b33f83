"""Every name at the top level is documented in full, and its examples run."""

import doctest
import inspect
import re

import pytest

import posthoc_nb as ph


@pytest.mark.parametrize("name", ph.__all__)
def test_the_examples_run(name):
    examples = doctest.DocTestParser().get_doctest(
        inspect.getdoc(getattr(ph, name)), {}, name, "", 0
    )
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried and not failed


@pytest.mark.parametrize("name", [n for n in ph.__all__ if inspect.isfunction(getattr(ph, n))])
def test_each_parameter_has_its_own_entry(name):
    function = getattr(ph, name)
    described, returns, _ = inspect.getdoc(function).partition("\nReturns\n")
    entries = re.findall(r"(?m)^(\w+)\n    \S", described)
    assert returns and sorted(entries) == sorted(inspect.signature(function).parameters)
