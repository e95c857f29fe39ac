"""The claims of Tang, Wu and Zhang, on randomised greedy matching."""
