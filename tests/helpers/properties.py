"""Properties of inputs that the library is free to refuse."""

from functools import wraps


def holds_for_at_least(count):
    """Wrap a `@given` test that takes `tried`, and calls it once it has tested its property.

    Such a test passes over what is refused. Without a count, it would pass if everything were.
    """

    def decorate(test):
        @wraps(test, assigned=("__name__", "__doc__", "__module__"), updated=())
        def counted():
            calls = []
            test(tried=lambda: calls.append(True))
            assert len(calls) >= count, f"only {len(calls)} inputs were not refused"

        del counted.__wrapped__  # pytest would take `tried` for a fixture.
        return counted

    return decorate
