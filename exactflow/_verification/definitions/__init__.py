"""The paper's definitions, each in a function of the paper's name.

- `arcs`: queue and load.
- `conditions`: inflow_bound, push_rate, and the conditions of a feasible flow.
- `nash`: exit_time, bellman and nash_condition.

`feasibility` and `equilibrium` take these through all of time.
"""
