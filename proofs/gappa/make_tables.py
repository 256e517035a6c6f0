"""Write the tables and series of the C loops: python proofs/gappa/make_tables.py

The values come from mpmath. tests/numerics/test_native_tables.py holds the written file against arb.
"""

from pathlib import Path

from mpmath import mp, mpf

TARGET = Path(__file__).parents[2] / "rigorous_ivreg/numerics/native/c/tables.h"
HEADER = """\
/* Written by proofs/gappa/make_tables.py; do not edit. A pair is a nearest double and the nearest to what is left. */
#pragma once
"""


def number(value):
    mantissa, exponent = float(value).hex().split("p")
    return f"{mantissa.rstrip('0').rstrip('.')}p{exponent}"


def pair(value):
    return f"{{{number(value)}, {number(value - mpf(float(value)))}}}"


def rows(entries, width):
    return "".join(f"    {', '.join(entries[k : k + width])},\n" for k in range(0, len(entries), width))


@mp.workprec(300)
def text():
    steps = {"EXP": mp.ln2 / 256, "ANGLE": mp.pi / 512}
    pairs = {"LN2": +mp.ln2, "LOG2_E": 1 / mp.ln2, "LOG10_E": 1 / mp.ln10, "HALF_PI": mp.pi / 2}
    pairs |= {f"{name}_STEP": step for name, step in steps.items()}
    series = {
        "EXPM1": lambda k: 1 / mp.factorial(k),
        "LOG1P": lambda k: mpf(-1) ** (k + 1) / k,
        "SINE": lambda k: k % 2 * (-1) ** (k // 2) / mp.factorial(k),
        "COSINE": lambda k: (k + 1) % 2 * (-1) ** (k // 2) / mp.factorial(k),
        "ARCTAN": lambda k: k % 2 * mpf(-1) ** (k // 2) / k,
    }
    tables = {
        "EXP": ("2^(k/256)", 256, lambda k: 2 ** (mpf(k) / 256)),
        "LOG": ("−ln of the double nearest to 256/(256 + k)", 257, lambda k: -mp.log(256 / (256 + k))),
        "SINE": ("sin(kπ/512)", 257, lambda k: mp.sinpi(mpf(k) / 512)),
        "ARCTAN": ("arctan(k/256)", 257, lambda k: mp.atan(mpf(k) / 256)),
    }
    parts = [HEADER, "".join(f"static const double {name}[2] = {pair(value)};\n" for name, value in pairs.items())]
    parts.append("".join(f"#define {name}_STEPS_PER_UNIT {number(1 / step)}\n" for name, step in steps.items()))
    for name, coefficient in series.items():
        entries = [number(coefficient(k) if k else 0) for k in range(9)]
        parts.append(f"static const double {name}_SERIES[9] = {{\n{rows(entries, 5)}}};\n")
    for name, (meaning, size, entry) in tables.items():
        entries = [pair(entry(k)) for k in range(size)]
        parts.append(f"/* {meaning} */\nstatic const double {name}_TABLE[{size}][2] = {{\n{rows(entries, 2)}}};\n")
    return "\n".join(parts)


if __name__ == "__main__":
    TARGET.write_text(text(), encoding="utf-8")
