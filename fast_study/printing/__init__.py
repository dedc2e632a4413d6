"""What the clinic prints: labels, appointment cards and blank forms."""
