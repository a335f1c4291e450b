"""The paper's definitions, each in a function of the paper's name.

- `arcs`: queue and load.
- `demand`: the entry arc of each origin, and the flow that is bound for each destination.
- `conditions`: inflow_bound, push_rate, and the conditions of a feasible flow.
- `nash`: exit_time, bellman and nash_condition.
- `delivery`: that flow ends at its own destination.

`feasibility` and `equilibrium` take these through all of time, the latter by way of `pieces`.
`shortcuts` spares it the nodes that no flow comes to, and `latest` a sweep from each origin.
"""
