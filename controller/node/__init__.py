"""What runs on a node: the agent, its peer mode, and mocks of it."""
