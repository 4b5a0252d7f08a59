"""A loop as it is written: one row at a time, each node with its jet."""

from collections.abc import Sequence

from archcli.compiler.emit.frame import Frame, Slot
from archcli.compiler.emit.jets import JetArithmetic
from archcli.compiler.emit.windows import WindowCode
from archcli.compiler.graph import Loop


def serial_loop(frame: Frame, loop: Loop, summed: Sequence[WindowCode], filled: Sequence[WindowCode]) -> None:
    """`filled` are the windows whose lags this loop runs over."""
    program, rows, states = frame.program, frame.rows(loop), frame.program.states[loop]
    with frame.outside.repeat(rows) as body:
        frame.bodies[loop] = body, frame.row(body, loop, rows, step := body.index)
        arithmetic, carried = JetArithmetic(body, frame.layout), {}
        for state in states:
            chunks = frame.chunks(state)
            carried[state] = list(map(body.carry, arithmetic.parts(frame.jets[state.args[0]], chunks)))
            frame.jets[state] = arithmetic.joined(carried[state], chunks)
        for window in filled:
            window.fill(body, step, *map(frame.evaluate, window.expr.args))
        for window in summed:
            frame.jets[window.expr] = window.total(body, step)
        for window in summed:
            window.push(body, step, frame.evaluate(window.expr.detail.pushed))
        for state in states:
            after = frame.jets[loop.final(state)] = frame.evaluate(loop.updates[state])
            for now, then in zip(carried[state], arithmetic.parts(after, frame.chunks(state))):
                body.advance(now, then)
        for i, expr in enumerate(program.rows if loop is program.loop else ()):
            series = frame.outside.offset(frame.array(Slot.ROWS), frame.outside.binary("mul", rows, i))
            body.store(frame.evaluate(expr).value, series, step)
