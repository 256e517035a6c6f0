"""Build the optional C loops (docs/native.md). All other settings are in pyproject.toml."""

import os
import re
import runpy
import subprocess
from pathlib import Path

import numpy
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCES = Path("rigorous_ivreg/numerics/native/c")
CHECKSUM = runpy.run_path(str(SOURCES.with_name("sources.py")))["checksum"](SOURCES)

# These come after the user's flags, and so override them. The linker needs them too: for unsafe arithmetic, it
# adds code that turns on flush-to-zero for the whole process when the extension is loaded.
STRICT = ["-O3", "-fno-fast-math", "-fno-unsafe-math-optimizations", "-ffp-contract=off"]

# These are dropped, since no later flag overrides them, or clang warns when one does.
DROPPED = re.compile(
    r"-Ofast|-ffast-math|-ffp-(contract|model)=.*|-mpc\d+|-mdaz-ftz|-fsingle-precision-constant|-mfpmath=.*"
)

# gcc then interleaves the long chains of operations for the two ends of an interval. clang has no such flags.
SCHEDULING = ["-fschedule-insns", "-fsched-pressure"]


def accepts(compiler, flags):
    try:
        trial = [*compiler, *flags, "-Werror", "-fsyntax-only", "-xc", os.devnull]
        return subprocess.run(trial, capture_output=True).returncode == 0
    except OSError:
        return False


class StrictBuild(build_ext):
    def build_extensions(self):
        for name in ("compiler_so", "linker_so"):
            if command := getattr(self.compiler, name, None):
                setattr(self.compiler, name, [word for word in command if not DROPPED.fullmatch(word)])
        if (compiler := getattr(self.compiler, "compiler_so", None)) and accepts(compiler, SCHEDULING):
            compiler += SCHEDULING
        super().build_extensions()


loops = Extension(
    "rigorous_ivreg.numerics.native._loops",
    sources=sorted(path.as_posix() for path in SOURCES.glob("*.c")),
    depends=sorted(path.as_posix() for path in SOURCES.glob("*.h")),
    define_macros=[("SOURCE_CHECKSUM", str(CHECKSUM))],
    extra_compile_args=["-std=c11", *STRICT, "-fno-math-errno", "-g0", "-isystem", numpy.get_include()],
    extra_link_args=STRICT,
    libraries=["m"],
    py_limited_api=True,
    optional=True,
)

setup(ext_modules=[loops], cmdclass={"build_ext": StrictBuild}, options={"bdist_wheel": {"py_limited_api": "cp311"}})
