"""Many runs: their plan, their store, the processes that run them, and their statistics."""
