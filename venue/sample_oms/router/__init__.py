"""The sample OMS as a router: it takes its orders from a client over FIX. README.md says where to start reading."""
