"""The rigorous solver of Heun's equation, its majorants, harmonics, and proofs of single roots."""
