"""Shows that certification fails a faulty OMS and passes a sound one. Run it with scripts/prove_certification."""
