"""Taking a language's wording from forward translations to approval."""
