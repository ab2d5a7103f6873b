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
    """The site's tests are one long job, so they start first and the rest run beside them."""
    items.sort(key=lambda item: item.path.name != "test_site.py")
