"""The Triangle Algorithm, its minimum-norm form, and the hybrid of CTA and TA."""
