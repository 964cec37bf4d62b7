"""Where the files that ship beside the library are."""

from parsiflow.core.fingerprint import PACKAGE

# A wheel carries them inside the package, in the layout of the repository.
IS_FROM_WHEEL = (PACKAGE / "bundle").is_dir()
BUNDLE = PACKAGE / "bundle" if IS_FROM_WHEEL else PACKAGE.parent.parent
