"""That what a solution says about its flow is true: its labels, flows, factors and events."""
