"""What is asked of a line: its cheapest plan, its shortest cycle, the paper's baselines, or why it has no plan."""
