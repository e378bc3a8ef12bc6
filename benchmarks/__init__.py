"""Speed, memory and agreement with others' figures. docs/performance.md has the results."""
