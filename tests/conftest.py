import gc


def pytest_collection_finish():
    """As the command does. Otherwise each collection walks the thousands of tests again."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 10)


def pytest_collection_modifyitems(items):
    """The simulation is by far the longest test. Started late, it would run on alone at the end."""
    items.sort(key=lambda item: item.path.parent.name != "simulation")
