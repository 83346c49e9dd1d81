"""What `read_hull` does to a user's surface: find how it lies, and make it watertight."""
