"""The Nash flow over time, built by α-extensions (section 5 of the paper).

`run` has the loop and its limits, `extension` one α-extension, and `step_size` the conditions
on α. `labels`, `core` and `storage` keep the state, `log` the phases, and `repeats` ends a run
that has infinitely many.
"""
