"""The optional packages."""

import importlib


def require(module: str, extra: str | None = None) -> None:
    """Import `module`, or raise an `ImportError` of one line that says how to install it."""
    try:
        importlib.import_module(module)
    except ModuleNotFoundError as error:
        remedy = f'pip install ".[{extra}]" in the project\'s folder' if extra else f"pip install {module}"
        raise ModuleNotFoundError(f"this needs {module}, which is not installed; run {remedy}", name=module) from error
