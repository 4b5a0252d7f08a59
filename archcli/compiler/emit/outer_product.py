"""The sum of the outer products of a block of scores, tile by tile, with each tile in registers."""

from archcli.compiler.emit.layout import Layout
from archcli.compiler.ir.assembly import LANES, Block, Register, vector_type

_VECTOR = vector_type(LANES)
_ONE_TILE = 6  # variables, up to which the whole lower triangle fits the registers
_ROWS, _CHUNKS = 4, 2  # of a tile, beyond that


def _tile(
    block: Block,
    tile: Register,
    scores: tuple[Register, Register],
    count: Register,
    lanes: int,
    chunks: list[int],
) -> None:
    """`scores` start at the tile's rows and at its columns. Its row i has `chunks[i]` vectors."""
    sums = {}
    with block.repeat(count) as body:
        left, right = (body.offset(each, body.binary("mul", body.index, lanes)) for each in scores)
        vectors = [body.load(_VECTOR, right, LANES * j) for j in range(max(chunks))]
        for i, width in enumerate(chunks):
            factor = body.splat(body.load("double", left, i), LANES)
            for j, vector in enumerate(vectors[:width]):
                place = i * lanes + LANES * j
                sums[place] = body.accumulate(
                    block.load(_VECTOR, tile, place), body.binary("fmul", vector, factor)
                )
    for place, total in sums.items():
        block.store(total, tile, place)


def add_outer_product(
    block: Block, matrix: Register, scores: Register, count: Register, layout: Layout
) -> None:
    """At least the lower triangle. A row of either has `layout.lanes` cells."""
    size, lanes = layout.variables, layout.lanes
    if size <= _ONE_TILE:
        _tile(block, matrix, (scores, scores), count, lanes, [i // LANES + 1 for i in range(size)])
        return
    with (
        block.repeat(size, _ROWS) as down,
        down.repeat(down.binary("add", down.index, 1), _CHUNKS * LANES) as across,
    ):
        corner = across.binary("add", across.binary("mul", down.index, lanes), across.index)
        starts = across.offset(scores, down.index), across.offset(scores, across.index)
        _tile(across, across.offset(matrix, corner), starts, count, lanes, [_CHUNKS] * _ROWS)


def mirror(block: Block, matrix: Register, layout: Layout) -> None:
    """Copy the lower triangle to the upper."""
    if layout.variables <= LANES:
        return
    with block.repeat(layout.variables) as down, down.repeat(down.index) as across:
        i, j = down.index, across.index
        cell = across.load("double", matrix, across.binary("add", across.binary("mul", i, layout.lanes), j))
        across.store(cell, matrix, across.binary("add", across.binary("mul", j, layout.lanes), i))
