"""log and exp of a number or a vector as straight-line arithmetic, good to about one unit in the last place.

Inside a loop, a call to the C library would push every vector register to memory and back.
Numbers below the normal range (1e-308) count as zero.
"""

import math
import sys

from archcli.compiler.ir.assembly import Block, Register, double, vector_type

_LN2_HIGH = 0.6931471803691238  # its low bits are zero, so a whole multiple of it is exact
_LN2_LOW = 1.9082149292705877e-10
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_ONE_BITS, _TWO_TO_52_BITS, _MANTISSA = 1023 << 52, (1023 + 52) << 52, (1 << 52) - 1
_ROUNDER = 1.5 * 2**52 + 1023  # adding it leaves the nearest whole number, as an exponent, in the low bits


def _apply(block: Block, op: str, a: Register, b: Register | float) -> Register:
    return block.binary(op, a, b if isinstance(b, Register) else double(b, a.lanes))


def _multiply_add(block: Block, a: Register, b: Register | float, c: Register | float) -> Register:
    return _apply(block, "fadd", _apply(block, "fmul", a, b), c)


def _polynomial(block: Block, x: Register, coefficients: list[float]) -> Register:
    """Estrin's scheme, whose steps do not wait for one another."""
    terms = [double(each, x.lanes) for each in coefficients]
    while len(terms) > 1:
        pairs = [_multiply_add(block, high, x, low) for low, high in zip(terms[::2], terms[1::2])]
        terms = pairs + terms[2 * len(pairs) :]
        x = block.binary("fmul", x, x) if len(terms) > 1 else x
    return terms[0]


def _bitcast(block: Block, x: Register, element: str) -> Register:
    to = vector_type(x.lanes, element)
    return block.assign(to, f"bitcast {x} to {to}")


def _unless(
    block: Block, x: Register, test: str, limit: float, special: Register, usual: Register
) -> Register:
    return block.select(block.compare(f"fcmp {test}", x, double(limit, x.lanes)), special, usual)


def log(block: Block, x: Register) -> Register:
    """x = 2^k m with m near 1, and ln m = 2 atanh((m - 1) / (m + 1))."""
    bits = block.binary("add", _bitcast(block, x, "i64"), _ONE_BITS - _SQRT_HALF_BITS)
    m = _bitcast(block, block.binary("add", block.binary("and", bits, _MANTISSA), _SQRT_HALF_BITS), "double")
    # Few processors convert a vector of long integers, so k is put in the low bits of a double.
    k = _bitcast(block, block.binary("or", block.binary("lshr", bits, 52), _TWO_TO_52_BITS), "double")
    octaves = _apply(block, "fmul", _apply(block, "fsub", k, 2.0**52 + 1023), math.log(2))
    s = block.binary("fdiv", _apply(block, "fsub", m, 1.0), _apply(block, "fadd", m, 1.0))
    series = _polynomial(block, block.binary("fmul", s, s), [2 / (2 * i + 1) for i in range(10)])
    value = _multiply_add(block, s, series, octaves)
    value = _unless(block, x, "olt", sys.float_info.min, double(-math.inf, x.lanes), value)
    value = _unless(block, x, "ult", 0.0, double(math.nan, x.lanes), value)
    return _unless(block, x, "oeq", math.inf, x, value)


def exp(block: Block, x: Register) -> Register:
    """x = k ln 2 + r with r small, and exp r by its Taylor series."""
    # At these ends 2^k is infinite or zero.
    x = _unless(block, x, "ogt", 709.8, double(709.8, x.lanes), x)
    x = _unless(block, x, "olt", -709.1, double(-709.1, x.lanes), x)
    shifted = _multiply_add(block, x, 1 / math.log(2), _ROUNDER)
    k = _apply(block, "fsub", shifted, _ROUNDER)
    r = _multiply_add(block, k, -_LN2_LOW, _multiply_add(block, k, -_LN2_HIGH, x))
    scale = _bitcast(block, block.binary("shl", _bitcast(block, shifted, "i64"), 52), "double")
    return block.binary("fmul", _polynomial(block, r, [1 / math.factorial(i) for i in range(14)]), scale)
