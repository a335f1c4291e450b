"""The public API, found from the package itself so that no list of it can fall behind."""

import pkgutil
from importlib import import_module

import exactflow


def public_names():
    """Each public object, under its full name such as "exactflow.corpus.build"."""
    modules = [exactflow] + [
        import_module(f"exactflow.{module.name}")
        for module in pkgutil.iter_modules(exactflow.__path__)
        if not module.name.startswith("_")
    ]
    return {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in modules
        for name in module.__all__
    }
