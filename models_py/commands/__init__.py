"""The subcommands of `lexis`, one module each."""
