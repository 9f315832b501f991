import pytest

import saddleflex

bpy = pytest.importorskip("bpy")


@pytest.fixture(autouse=True)
def add_on():
    """An empty scene, with the add-on switched on."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    saddleflex.register()
    yield
    saddleflex.unregister()
