"""The claims on matching in sparse block models."""
