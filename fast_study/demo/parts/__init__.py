"""One module for each app that has something to show, with `add(demo)`."""
