"""A synthetic study to try the product on."""
