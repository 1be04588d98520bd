def position(blotter, security_id):
    """Bought less sold, by the fills of a client's blotter."""
    fills = [fill for fill in blotter.fills if fill.instrument == security_id]
    return sum(fill.quantity if fill.side == "buy" else -fill.quantity for fill in fills)
