"""How drivers follow factors: rules, their graph, and the plan that applies them."""
