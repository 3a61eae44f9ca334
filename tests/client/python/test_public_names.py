"""A name without an underscore can never be taken back, so none may appear by accident."""

import wolff


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_the_package_shows_only_its_api():
    assert public(wolff) == {*wolff.__all__, "errors", "v1"}
    assert public(wolff.errors) <= set(wolff.__all__)
