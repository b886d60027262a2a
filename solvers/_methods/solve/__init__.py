"""`solve`: our one method for any matrix, built from full-order CTA."""
