"""From a file that was read to stored records. Most of this loads pandas."""
