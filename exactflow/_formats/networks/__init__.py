"""Networks in the forms that people have them. Each reader fills in a `Draft`."""
