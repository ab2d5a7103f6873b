import nbval.kernel
from jupyter_client import KernelManager

from tools.notebooks import kernel_config

# nbval has no setting for its kernels, which would race each other for ports.
nbval.kernel.KernelManager = lambda **options: KernelManager(config=kernel_config(), **options)


def pytest_collectstart(collector):
    """Notebooks store each output as text alone, so nbval must not look for its HTML."""
    if collector.nodeid.endswith(".ipynb") and hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)


def pytest_collection_modifyitems(items):
    """Start the site's build first, and run what does not need it while it builds."""
    turns = {
        "site/test_built_files": 0,
        "site/test_pages": 2,
        "site/test_plane": 2,
        "site/test_slides": 2,
    }
    items.sort(key=lambda item: turns.get(f"{item.path.parent.name}/{item.path.stem}", 1))
