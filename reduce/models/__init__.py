"""Forward models: what theory predicts for a rig. Everything they give is simulated."""
