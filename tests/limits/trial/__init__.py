"""Every row of docs/limits.md at its real size, over sockets. Too slow for the suite: run `scripts/try_limits`."""
