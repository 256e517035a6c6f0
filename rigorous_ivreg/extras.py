"""The optional packages."""

import importlib


def require(module: str, package: str | None = None) -> None:
    """Import `module`, or raise an `ImportError` of one line that says how to install it.

    `package` is what pip must be given, if that is not the module's name. It is named itself, not through one of
    our extras, so that the advice works however this library was installed.
    """
    try:
        importlib.import_module(module)
    except ModuleNotFoundError as error:
        wanted = f'"{package}"' if package and "[" in package else package or module
        text = f"this needs {module}, which is not installed; run: pip install {wanted}"
        raise ModuleNotFoundError(text, name=module) from error
