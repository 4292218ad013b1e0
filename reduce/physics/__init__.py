"""Plain array functions in SI: heat transfer, flow, fluid properties and published correlations."""
